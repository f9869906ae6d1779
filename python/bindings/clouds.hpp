// The functions for registration.
#pragma once

#include "convert.hpp"

namespace sdcut::python {

void define_clouds(py::module_& module);

}  // namespace sdcut::python
