// The model of an LP, MPS or QPLIB file, in bits.
#pragma once

#include <sdcut/problem.hpp>

#include "io/models/model.hpp"
#include "io/problems/format.hpp"

namespace sdcut::app {

struct BinaryModel {
  /// A binary or integer variable of the file.
  struct Named {
    std::string name;
    Polynomial value;  // In the bits.
    bool own_bits;     // If so, a constant and then its bits by rising weight. If not, it is a slack.
  };

  [[nodiscard]] Problem problem() const;
  /// Of the named variables.
  [[nodiscard]] Vector values(const Vector& x) const;
  /// The bits that give those values, or the nearest that they can.
  [[nodiscard]] Vector bits(const Vector& values) const;

  int size = 0;
  bool maximize = false;
  Polynomial objective;  // Here and below, a linear term is its bit's square.
  std::vector<ModelRow> rows;
  std::vector<Named> variables;  // In the order in which the file first has them.
  std::size_t stated_rows = 0;
};

/// An integer with limits becomes bits. A fixed variable is a constant, and a slack is eliminated. Any other
/// variable is refused. `pairs_twice` is for QPLIB's format.
BinaryModel read_model(const File& file, Format format, bool pairs_twice = false);

}  // namespace sdcut::app
