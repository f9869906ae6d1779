// sdcut._core. Each function takes the data and a dict of keywords, and returns the summary and the answer.
#include <sdcut/bisection.hpp>
#include <sdcut/combinatorial.hpp>
#include <sdcut/registration.hpp>

#include "convert.hpp"
#include "photos.hpp"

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

py::tuple solve_with(const py::dict& keywords, const std::function<Result(const Settings&)>& solver) {
  Settings settings;
  Result found;
  run(settings, keywords, [&] { found = solver(settings); });
  return py::make_tuple(from_summary(found), from_points(found.x));
}

/// From (quadratic, linear, square, constant), of which the first may be a packed matrix or an array.
Expression to_expression(const py::tuple& parts) {
  Expression sum;
  if (py::isinstance<py::tuple>(parts[0])) {
    sum = Sparse{to_sparse(parts[0])};
  } else if (!parts[0].is_none()) {
    sum = Dense{to_points(parts[0])};
  }
  if (!parts[1].is_none()) sum = std::move(sum) + Linear{to_vector(parts[1])};
  if (!parts[2].is_none()) sum = std::move(sum) + Square{to_vector(parts[2])};
  if (const auto constant = parts[3].cast<double>(); constant != 0) sum = std::move(sum) + Constant{constant};
  return sum;
}

py::tuple solve_problem(Index size, bool spins, bool maximize, const py::tuple& objective,
                        const std::vector<std::tuple<py::tuple, int, double>>& constraints,
                        const py::dict& keywords) {
  Problem problem = spins ? Problem::spins(size) : Problem::bits(size);
  maximize ? problem.maximize(to_expression(objective)) : problem.minimize(to_expression(objective));
  for (const auto& [parts, relation, value] : constraints)
    problem.require({to_expression(parts), static_cast<Relation>(relation), value});
  return solve_with(keywords, [&](const Settings& settings) { return solve(problem, settings.solver); });
}

void define(py::module_& module) {
  define_photos(module);
  module.def("register", register_pair);
  module.def("register_scans", register_many);
  module.def("bisect", bisect_data);
  module.def("max_cut", [](const py::tuple& packed, const py::dict& keywords) {
    return solve_with(keywords, [graph = Graph{to_sparse(packed)}](const Settings& settings) {
      return max_cut(graph, settings);
    });
  });
  module.def("solve_qubo", [](const py::tuple& packed, const py::dict& keywords) {
    return solve_with(keywords,
                      [q = to_sparse(packed)](const Settings& settings) { return solve_qubo(q, settings); });
  });
  module.def("solve", solve_problem);
}

}  // namespace
}  // namespace sdcut::python

PYBIND11_MODULE(_core, module) { sdcut::python::define(module); }
