// Markov fields and Bayesian networks in the format of the UAI inference competitions.
#pragma once

#include <sdcut/terms.hpp>

#include "io/file.hpp"

namespace sdcut::app {

struct UaiFile {
  struct Factor {
    std::vector<int> scope;  // At most two variables.
    /// Minus the natural logarithms of its values: a row for each label of its first variable, and a column
    /// for each of its second.
    Matrix energies{};
  };
  std::vector<int> labels;  // How many each variable has.
  std::vector<Factor> factors;
};

/// Takes decoded text.
bool is_uai(const File& text);

UaiFile read_uai(const File& file);

}  // namespace sdcut::app
