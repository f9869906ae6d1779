// Between Python's objects and the library's. Arrays cross by the buffer protocol, so that one build serves
// every version of NumPy.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <sdcut/application.hpp>

#include "io/file.hpp"

namespace sdcut::python {

namespace py = pybind11;

/// Each takes a contiguous array of the right type, as the package makes them. None gives an empty result.
Image to_image(py::handle array);
Points to_points(py::handle array);
Vector to_vector(py::handle array);
/// From (array) or (size, rows, columns, values).
SparseMatrix to_sparse(const py::tuple& packed);

/// As (bytes, shape); None if it is empty.
py::object from_image(const Image& image);
py::object from_points(const Points& points);
/// With the time that this thread's last run() took.
py::dict from_summary(const Summary& summary);

/// Opens a file and reads it. Returns the reader's notes. Bad content raises ValueError, and a missing file
/// FileNotFoundError.
py::list read_file(const std::string& path, const std::function<void(const app::File&)>& read);

/// Sets the field if the keywords have a value other than None for it.
template <class Field>
void take(const py::dict& keywords, const char* name, Field& field) {
  if (!keywords.contains(name) || keywords[name].is_none()) return;
  try {
    field = keywords[name].cast<Field>();
  } catch (const py::cast_error&) {
    throw py::value_error(py::str("{} cannot be {!r}").format(name, keywords[name]).cast<std::string>());
  }
}

/// The same for an enumeration, given by the names of its values in order.
template <class Field>
void take_choice(const py::dict& keywords, const char* name, const std::vector<std::string>& choices,
                 Field& field) {
  std::string word = choices.at(static_cast<std::size_t>(field));
  take(keywords, name, word);
  const auto found = std::find(choices.begin(), choices.end(), word);
  if (found == choices.end())
    throw py::value_error(py::str("{} must be one of {}").format(name, choices).cast<std::string>());
  field = static_cast<Field>(found - choices.begin());
}

/// Applies the shared keywords to the settings, and runs the work without the GIL. Ctrl-C, or an exception in
/// the progress callback, stops it and is raised here.
void run(Settings& settings, const py::dict& keywords, const std::function<void()>& work);

}  // namespace sdcut::python
