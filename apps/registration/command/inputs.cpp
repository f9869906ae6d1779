#include "registration/command/inputs.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "io/npy.hpp"
#include "io/points/alignments.hpp"
#include "io/text/table.hpp"
#include "job/job.hpp"
#include "registration/common/cloud.hpp"

namespace sdcut::app {
namespace {

std::vector<std::string> scan_names(const std::vector<Path>& paths) {
  std::vector<std::string> names;
  for (int attempt = 0;
       attempt < 3 && (names.empty() || std::set(names.begin(), names.end()).size() < paths.size());
       ++attempt) {
    names.clear();
    for (const Path& path : paths) {
      const std::string prefix =
          attempt == 1 ? path.parent_path().filename().string() : std::to_string(names.size() + 1);
      names.push_back((attempt == 0 ? "" : prefix + "-") + path.stem().string());
    }
  }
  return names;
}

std::vector<Matrix> read_checked_poses(const File& file, Index dimension, Index count) {
  std::vector<Matrix> poses = read_poses(file, dimension, count);
  const CentredCloud anywhere(Points::Zero(1, dimension), {}, 2);
  for (const Matrix& pose : poses)
    static_cast<void>(file.blame([&] { return centred_pose(pose, anywhere, anywhere, dimension); }));
  return poses;
}

/// From one file, or from a folder with NAME.transform.txt for each scan.
std::vector<Matrix> read_starting_poses(Invocation& run, const std::vector<Scan>& scans) {
  const Path path = run.arguments.text("init");
  const Index dimension = scans[0].points.cols();
  if (!std::filesystem::is_directory(path))
    return read_checked_poses(run.open(path), dimension, std::ssize(scans));
  std::vector<Matrix> poses;
  for (const Scan& scan : scans) {
    // It is not protected, since a run may refine its own earlier result.
    const File file(path / (scan.name + ".transform.txt"));
    if (file.bytes().starts_with("# NOT placed"))
      file.fail("is of a scan that was not placed, so it holds no pose");
    poses.push_back(read_checked_poses(file, dimension, 1)[0]);
  }
  return poses;
}

Points read_features(Invocation& run, const std::string& flag, const Scan& cloud) {
  const File file = run.open(run.arguments.text(flag));
  Points features = is_npy(file) ? read_npy_matrix(file) : Points();
  if (!is_npy(file)) {
    Table table(file);
    features = table.read(table.coordinate_columns());
  }
  if (features.rows() != cloud.points.rows() + cloud.skipped) {
    file.fail(fmt::format("has {} rows of features for {} points", features.rows(),
                          cloud.points.rows() + cloud.skipped));
  }
  return features(cloud.rows, Eigen::indexing::all);
}

/// Points of the same name, if there are three such pairs at least.
Matches match_by_name(Invocation& run, const std::vector<Scan>& scans) {
  std::map<std::string, int> targets;
  for (int j = 0; j < std::ssize(scans[1].names); ++j) targets.emplace(scans[1].names[j], j);
  Matches matches;
  for (int i = 0; i < std::ssize(scans[0].names); ++i) {
    if (const auto same = targets.find(scans[0].names[i]); same != targets.end())
      matches.emplace_back(i, same->second);
  }
  if (matches.size() < 3) return {};
  run.remark(
      fmt::format("{} points are matched by their names; --mode sets ignores the names", matches.size()));
  return matches;
}

Vector parse_viewpoint(std::string text) {
  const std::string given = text;
  std::replace(text.begin(), text.end(), ',', '\n');
  std::vector<double> values;
  for (Lines parts(File("", text)); parts.next();)
    values.push_back(parse_number(trim(parts.line())).value_or(NAN));
  if (values.size() != 3 || !Point(values.data()).allFinite())
    throw UserError(fmt::format("--viewpoint {} is not X,Y,Z or none", given));
  return Point(values.data());
}

void read_viewpoints(Invocation& run, const std::vector<Scan>& scans, RegisterOptions& options) {
  const std::vector<std::string> given = run.arguments.all("viewpoint");
  options.infer_viewpoints = given != std::vector<std::string>{"none"};
  if (given.size() > 1 && given.size() != scans.size())
    throw UserError("give --viewpoint once for all scans, or once for each");
  for (std::size_t k = 0; k < scans.size() && options.infer_viewpoints; ++k)
    options.viewpoints.push_back(given.empty() ? scans[k].viewpoint
                                               : parse_viewpoint(given[k % given.size()]));
}

}  // namespace

std::vector<Scan> read_scans(Invocation& run) {
  const std::vector<Path>& paths = run.arguments.operands();
  for (const Path& path : paths) run.output.protect(path);
  const std::vector<std::string> names = scan_names(paths);
  std::vector<Scan> scans(paths.size(), {{}, File("", ""), ""});
  const auto read_one = [&](Index k) {
    const File file(paths[k]);
    scans[k] = {without_noise(file, read_cloud(file, run.arguments.text("columns"))), file, names[k]};
    if (scans[k].format != "las") scans[k].file = File(file.name(), "");
    check_cloud(scans[k].points, file.name());
  };
  parallel_for(std::ssize(paths), read_one, Pieces::uneven);
  for (const Scan& scan : scans) {
    if (!scan.columns.empty()) run.note(fmt::format("{}: from {}", scan.file.name(), scan.columns));
    if (scan.points.cols() == scans[0].points.cols()) continue;
    throw UserError(fmt::format("mixed dimensions: {} is {}-D, but {} is {}-D", scans[0].file.name(),
                                scans[0].points.cols(), scan.file.name(), scan.points.cols()));
  }
  return scans;
}

RegisterOptions read_options(Invocation& run, const std::vector<Scan>& scans) {
  const Arguments& arguments = run.arguments;
  const bool many = scans.size() > 2;
  RegisterOptions options;
  options.mode = static_cast<RegisterMode>(arguments.choice("mode", {"auto", "sets", "scans"}));
  options.estimate_scale = arguments.has("scale");
  options.voxel = arguments.number("voxel", 1e-100, 1e100);
  options.noise = arguments.number("noise", 1e-100, 1e100);
  if (arguments.has("source-features") != arguments.has("target-features"))
    throw UserError("--source-features and --target-features go together");
  if (arguments.has("matches") && !options.noise)
    throw UserError("--matches needs --noise: how far a right match may be off, once aligned");
  if (arguments.has("source-features")) {
    options.source_features = read_features(run, "source-features", scans[0]);
    options.target_features = read_features(run, "target-features", scans[1]);
  }
  if (arguments.has("matches"))
    options.matches = read_matches(run.open(arguments.text("matches")), {scans.data(), &scans[1]},
                                   {scans[0].file.name(), scans[1].file.name()});
  if (options.noise && !arguments.has("matches") && options.mode == RegisterMode::automatic)
    options.matches = match_by_name(run, scans);
  if (arguments.has("up")) options.up = static_cast<int>(arguments.choice("up", {"x", "y", "z"}));
  if (arguments.has("init") && many) options.initial_poses = read_starting_poses(run, scans);
  if (arguments.has("init") && !many)
    options.initial = read_checked_poses(run.open(arguments.text("init")), scans[0].points.cols(), 1)[0];
  read_viewpoints(run, scans, options);
  options.source_faces = scans[0].faces;
  options.target_faces = scans[1].faces;
  run.configure(options);
  return options;
}

}  // namespace sdcut::app
