// What a CPLEX LP file says, before any judgement of its variables.
#pragma once

#include <sdcut/terms.hpp>

#include "io/file.hpp"

namespace sdcut::app {

/// value * first * second, where -1 stands for the constant 1.
using LpSum = std::vector<Entry>;

struct LpVariable {
  enum class Type { continuous, integer, binary };

  std::string name;
  long line = 0;  // Where it first stands, or is given its type.
  Type type = Type::continuous;
  double low = 0, high = std::numeric_limits<double>::infinity();
};

struct LpRow {
  LpSum sum;
  Relation relation;
  double value;
  long line;
};

struct LpFile {
  bool maximize = false;
  LpSum objective;
  std::vector<LpRow> rows;
  std::vector<LpVariable> variables;
};

LpFile parse_lp(const File& file);

}  // namespace sdcut::app
