// sdcut._core. Each function takes the data and a dict of keywords, and returns the summary and the answer.
#include <sdcut/bisection.hpp>
#include <sdcut/combinatorial.hpp>
#include <sdcut/cosegmentation.hpp>
#include <sdcut/registration.hpp>
#include <sdcut/segmentation.hpp>

#include "convert.hpp"

namespace sdcut::python {
namespace {

std::optional<Box> to_box(const std::optional<std::array<int, 4>>& sides) {
  return sides ? std::optional(Box{(*sides)[0], (*sides)[1], (*sides)[2], (*sides)[3]}) : std::nullopt;
}

/// `photo` is an array, or a Segmenter.
py::tuple segment_photo(const py::object& photo, const py::object& marks, const py::dict& keywords) {
  SegmentOptions options;
  std::optional<std::array<int, 4>> box;
  bool many = false;
  take(keywords, "labels", many);
  take(keywords, "box", box);
  take(keywords, "area", options.area);
  take(keywords, "border_background", options.border_background);
  for (const auto& [name, links] :
       {std::pair("must_link", &options.must_link), std::pair("cannot_link", &options.cannot_link)}) {
    std::vector<std::array<std::array<int, 2>, 2>> pairs;
    take(keywords, name, pairs);
    for (const auto& [from, to] : pairs) links->push_back({{from[0], from[1]}, {to[0], to[1]}});
  }
  options.box = to_box(box);
  options.prior = to_image(keywords.attr("get")("prior"));
  const Segmenter* kept = py::isinstance<Segmenter>(photo) ? photo.cast<const Segmenter*>() : nullptr;
  const Image own = kept != nullptr ? Image() : to_image(photo);
  const Image given = to_image(marks);
  Labelling found;
  run(options, keywords, [&] {
    if (many)
      found = kept != nullptr ? kept->segment_labels(given, options) : segment_labels(own, given, options);
    if (many) return;
    Segmentation cut = kept != nullptr ? kept->segment(given, options) : segment(own, given, options);
    found = {std::move(cut.mask), cut.summary};
  });
  return py::make_tuple(from_summary(found.summary), from_image(found.labels));
}

py::tuple cosegment_photos(const py::list& arrays, const py::list& marks, const py::list& priors,
                           const py::dict& keywords) {
  CosegmentOptions options;
  std::vector<Image> photos;
  for (const auto& [from, to] : {std::pair(&arrays, &photos), std::pair(&marks, &options.marks),
                                 std::pair(&priors, &options.priors)}) {
    for (const py::handle array : *from) to->push_back(to_image(array));
  }
  std::vector<std::optional<std::array<int, 4>>> boxes;
  take(keywords, "boxes", boxes);
  std::transform(boxes.begin(), boxes.end(), std::back_inserter(options.boxes), to_box);
  Cosegmentation found;
  run(options, keywords, [&] { found = cosegment(photos, options); });
  py::list masks;
  for (const Image& mask : found.masks) masks.append(from_image(mask));
  return py::make_tuple(from_summary(found.summary), masks, found.confidences, found.absent);
}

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
  py::class_<Segmenter>(module, "Segmenter").def(py::init([](const py::object& array) {
    Image photo = to_image(array);
    const py::gil_scoped_release released;
    return Segmenter(std::move(photo));
  }));
  module.def("segment", segment_photo);
  module.def("matte", [](const py::object& photo, const py::object& mask) {
    const std::array images = {to_image(photo), to_image(mask)};
    Settings settings;
    Image found;
    run(settings, {}, [&] { found = matte(images[0], images[1]); });
    return from_image(found);
  });
  module.def("cosegment", cosegment_photos);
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
