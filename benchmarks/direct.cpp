// The C++ side of calls.py. Each function converts its data once, and returns a call of the library alone.
#include <pybind11/functional.h>

#include <sdcut/bisection.hpp>
#include <sdcut/combinatorial.hpp>
#include <sdcut/cosegmentation.hpp>
#include <sdcut/registration.hpp>
#include <sdcut/segmentation.hpp>

#include "bindings/convert.hpp"

namespace sdcut::python {
namespace {

using Call = std::function<double()>;  // Returns the objective.

void define_direct(py::module_& module) {
  module.def("segment", [](const py::object& array, const py::object& given) -> Call {
    return [photo = to_image(array), marks = to_image(given)] {
      return segment(photo, marks).summary.objective;
    };
  });
  module.def("segment_again", [](const py::object& array, const py::object& given) -> Call {
    return [kept = std::make_shared<Segmenter>(to_image(array)), marks = to_image(given)] {
      return kept->segment(marks).summary.objective;
    };
  });
  module.def("cosegment", [](const py::list& arrays) -> Call {
    std::vector<Image> photos;
    for (const py::handle array : arrays) photos.push_back(to_image(array));
    return [photos] { return cosegment(photos).summary.objective; };
  });
  module.def("register", [](const py::object& from, const py::object& to) -> Call {
    return [source = to_points(from), target = to_points(to)] {
      return register_points(source, target).summary.objective;
    };
  });
  module.def("bisect", [](const py::object& array) -> Call {
    return [points = to_points(array)] { return bisect(points).summary.objective; };
  });
  module.def("max_cut", [](const py::tuple& packed) -> Call {
    return [graph = Graph{to_sparse(packed)}] { return max_cut(graph).objective; };
  });
  module.def("solve_qubo", [](const py::tuple& packed) -> Call {
    return [q = to_sparse(packed)] { return solve_qubo(q).objective; };
  });
}

}  // namespace
}  // namespace sdcut::python

PYBIND11_MODULE(sdcut_direct, module) { sdcut::python::define_direct(module); }
