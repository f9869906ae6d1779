// NumPy's .npy files.
#pragma once

#include <sdcut/application.hpp>
#include <vector>

#include "io/file.hpp"

namespace sdcut::app {

struct NumpyArray {
  std::vector<Index> shape;
  std::vector<double> values;  // The last index runs fastest.
};

bool is_npy(const File& file);

/// Booleans, integers and reals of up to three axes, in either byte order and either layout.
NumpyArray read_npy(const File& file);

/// An array of one or two axes.
Points read_npy_matrix(const File& file);

}  // namespace sdcut::app
