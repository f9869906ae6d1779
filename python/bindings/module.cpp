// sdcut._core. Each function takes the data and a dict of keywords, and returns the summary and the answer.
#include <sdcut/bisection.hpp>
#include <sdcut/registration.hpp>

#include "convert.hpp"
#include "photos.hpp"
#include "programs.hpp"

namespace sdcut::python {
namespace {

RegisterOptions register_options(const py::dict& keywords) {
  RegisterOptions options;
  take_choice(keywords, "mode", {"auto", "sets", "scans"}, options.mode);
  take(keywords, "scale", options.estimate_scale);
  take(keywords, "voxel", options.voxel);
  take(keywords, "source_faces", options.source_faces);
  take(keywords, "target_faces", options.target_faces);
  if (!keywords.attr("get")("up").is_none())
    take_choice(keywords, "up", {"x", "y", "z"}, options.up.emplace(0));
  options.initial = to_points(keywords.attr("get")("init"));
  options.source_features = to_points(keywords.attr("get")("source_features"));
  options.target_features = to_points(keywords.attr("get")("target_features"));
  return options;
}

py::tuple register_pair(const py::object& from, const py::object& to, const py::dict& keywords) {
  RegisterOptions options = register_options(keywords);
  const Points source = to_points(from);
  const Points target = to_points(to);
  Registration found;
  run(options, keywords, [&] { found = register_points(source, target, options); });
  return py::make_tuple(from_summary(found.summary), from_points(found.target_from_source), found.matches,
                        found.aligned, found.doubt, found.scale, found.overlap, found.rmse);
}

py::tuple register_many(const py::list& arrays, const py::dict& keywords) {
  RegisterOptions options = register_options(keywords);
  std::vector<Points> scans;
  for (const py::handle array : arrays) scans.push_back(to_points(array));
  Assembly found;
  run(options, keywords, [&] { found = register_scans(scans, options); });
  py::list placements;
  for (const Placement& own : found.scans)
    placements.append(py::make_tuple(from_points(own.first_from_scan), own.placed));
  return py::make_tuple(from_summary(found.summary), placements, found.aligned);
}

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
  define_photos(module);
  module.def("register", register_pair);
  module.def("register_scans", register_many);
  module.def("bisect", bisect_data);
  define_programs(module);
}

}  // namespace
}  // namespace sdcut::python

PYBIND11_MODULE(_core, module) { sdcut::python::define(module); }
