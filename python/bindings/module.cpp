// sdcut._core. Each function takes the data and a dict of keywords, and returns the summary and the answer.
#include <sdcut/bisection.hpp>

#include "clouds.hpp"
#include "photo_io/codecs/codecs.hpp"
#include "photos.hpp"
#include "programs.hpp"

namespace sdcut::python {
namespace {

/// `data` is the packed matrix of a graph, or an array of points.
py::tuple bisect_data(const py::object& data, const py::object& vertex_weights, const py::dict& keywords) {
  BisectOptions options;
  take(keywords, "sizes", options.sizes);
  take(keywords, "imbalance", options.imbalance);
  take(keywords, "effort", options.effort);
  take(keywords, "neighbours", options.neighbours);
  const bool is_graph = py::isinstance<py::tuple>(data);
  const Graph graph = is_graph ? Graph{to_sparse(data), to_vector(vertex_weights)} : Graph();
  const Points points = is_graph ? Points() : to_points(data);
  Bisection found;
  run(options, keywords, [&] { found = is_graph ? bisect(graph, options) : bisect(points, options); });
  return py::make_tuple(from_summary(found.summary), found.labels, found.weights, found.balanced);
}

void define(py::module_& module) {
  module.def("read_photo", [](const std::string& path) {
    Image photo;
    const py::list notes =
        read_file(path, [&](const app::File& file) { photo = static_cast<Image>(app::read_photo(file)); });
    return py::make_tuple(from_image(photo), notes);
  });
  define_photos(module);
  define_clouds(module);
  module.def("bisect", bisect_data);
  define_programs(module);
}

}  // namespace
}  // namespace sdcut::python

PYBIND11_MODULE(_core, module) { sdcut::python::define(module); }
