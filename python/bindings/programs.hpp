// The functions for programs in binary variables, Markov fields and graph matchings.
#pragma once

#include "convert.hpp"

namespace sdcut::python {

void define_programs(py::module_& module);

}  // namespace sdcut::python
