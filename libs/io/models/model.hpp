// What the file of a mathematical program says, before any judgement of its variables.
#pragma once

#include <optional>
#include <sdcut/terms.hpp>

#include "io/file.hpp"

namespace sdcut::app {

inline constexpr double kNoLimit = std::numeric_limits<double>::infinity();
inline constexpr double kLargestCoefficient = 1e100;

/// A sum of value * first * second, where -1 stands for the constant 1. A linear term has its variable first.
using Polynomial = std::vector<Entry>;

struct ModelVariable {
  enum class Type { continuous, integer, binary };

  std::string name;
  long line = 0;  // Where it first stands, or is given its type.
  Type type = Type::continuous;
  double low = 0, high = kNoLimit;
};

struct ModelRow {
  Polynomial sum;
  double low = -kNoLimit, high = kNoLimit;
  long line = 0;
};

/// At most `width` of its members differ from 0, and those are neighbours in the order of their weights.
struct OrderedSet {
  int width;
  long line;
  std::vector<std::pair<double, int>> members{};  // Weights and variables.
};

struct ModelFile {
  /// The variable of this index, which may be the next new one.
  int declare(const File& file, std::size_t index, std::string_view name, long line);
  /// The row holds only where the binary `indicator` has the value `when`.
  void add_indicated(const File& file, const ModelRow& row, int indicator, bool when);

  bool maximize = false;
  Polynomial objective;
  std::vector<ModelRow> rows;
  std::vector<ModelVariable> variables;
  std::vector<OrderedSet> ordered_sets;
};

/// Solvers write 1e30 for no limit.
inline double as_limit(double value) { return std::abs(value) < 1e30 ? value : value * kNoLimit; }

/// These take decoded text. An LP file starts with Minimize or Maximize.
bool is_lp(const File& text);
bool is_mps(const File& text);

ModelFile parse_lp(const File& file);
/// In free form, which includes the fixed form unless a name has a blank in it.
ModelFile parse_mps(const File& file);
/// With `pairs_twice`, an entry off the diagonal stands for its mirror image too.
ModelFile parse_qplib(const File& file, bool pairs_twice);

}  // namespace sdcut::app
