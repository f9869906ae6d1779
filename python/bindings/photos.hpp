// The functions of sdcut._core that take photos.
#pragma once

#include "convert.hpp"

namespace sdcut::python {

void define_photos(py::module_& module);

}  // namespace sdcut::python
