#include "clouds.hpp"

#include <sdcut/registration.hpp>

#include "io/points/clouds.hpp"

namespace sdcut::python {
namespace {

RegisterOptions register_options(const py::dict& keywords) {
  RegisterOptions options;
  take_choice(keywords, "mode", {"auto", "sets", "scans"}, options.mode);
  take(keywords, "scale", options.estimate_scale);
  take(keywords, "voxel", options.voxel);
  take(keywords, "noise", options.noise);
  take(keywords, "matches", options.matches);
  take(keywords, "infer_viewpoints", options.infer_viewpoints);
  take(keywords, "source_faces", options.source_faces);
  take(keywords, "target_faces", options.target_faces);
  if (!keywords.attr("get")("up").is_none())
    take_choice(keywords, "up", {"x", "y", "z"}, options.up.emplace(0));
  options.initial = to_points(keywords.attr("get")("init"));
  options.source_features = to_points(keywords.attr("get")("source_features"));
  options.target_features = to_points(keywords.attr("get")("target_features"));
  for (const py::handle place : keywords["viewpoints"]) options.viewpoints.push_back(to_vector(place));
  for (const py::handle pose : keywords.attr("get")("initial_poses", py::list()))
    options.initial_poses.emplace_back(to_points(pose));
  return options;
}

py::tuple from_evidence(const PoseEvidence& own) {
  return py::make_tuple(own.agreement, own.weakest_agreement, own.support, own.rival_bound, own.rival_share,
                        own.free_space, own.misfit, own.free_turn, from_points(own.free_direction));
}

py::tuple register_pair(const py::object& from, const py::object& to, const py::dict& keywords) {
  RegisterOptions options = register_options(keywords);
  const Points source = to_points(from);
  const Points target = to_points(to);
  Registration found;
  run(options, keywords, [&] { found = register_points(source, target, options); });
  Points residuals(found.match_residuals.size(), 4);
  for (Index k = 0; k < residuals.rows(); ++k) {
    const auto& [i, j, distance, used] = found.match_residuals[k];
    residuals.row(k) << i, j, distance, used ? 1 : 0;
  }
  return py::make_tuple(from_summary(found.summary), from_points(found.target_from_source), found.matches,
                        from_evidence(found.evidence), from_points(found.covariance),
                        from_points(found.pivot), from_points(residuals), found.viewpoints_inferred,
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
    placements.append(py::make_tuple(from_points(own.first_from_scan), own.placed, own.group,
                                     from_points(own.group_from_scan), own.reason));
  py::list links;
  for (const ScanLink& own : found.links)
    links.append(py::make_tuple(from_points(own.target_from_source), from_evidence(own.evidence), own.source,
                                own.target, own.used, own.aligned, own.overlap, own.rmse));
  return py::make_tuple(from_summary(found.summary), placements, links, found.viewpoints_inferred,
                        found.aligned);
}

py::tuple read_cloud(const std::string& path) {
  app::Cloud cloud;
  const py::list notes =
      read_file(path, [&](const app::File& file) { cloud = without_noise(file, app::read_cloud(file)); });
  return py::make_tuple(from_points(cloud.points), cloud.rows, cloud.faces, from_points(cloud.viewpoint),
                        notes);
}

}  // namespace

void define_clouds(py::module_& module) {
  module.def("register", register_pair);
  module.def("register_scans", register_many);
  module.def("read_cloud", read_cloud);
}

}  // namespace sdcut::python
