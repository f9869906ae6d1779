#include <fmt/format.h>

#include "io/npy.hpp"
#include "io/text/table.hpp"
#include "job/job.hpp"
#include "photo_io/codecs/codecs.hpp"
#include "registration/common/cloud.hpp"
#include "registration/command/many.hpp"
#include "registration/command/overlay.hpp"

namespace sdcut::app {
namespace {

Command register_command() {
  return {
      .name = "register",
      .operands = "SOURCE TARGET | SCAN SCAN SCAN...",
      .least_operands = 2,
      .most_operands = 1000,
      .description =
          "Matches two small point sets, or aligns two scans, and says whether to trust the result. Writes\n"
          "transform.txt (source to target), matches.csv, aligned.ply and overlay.png. Three scans or more "
          "are\n"
          "placed in the first one's frame, in NAME.transform.txt and merged.ply. Reads PLY, PCD, OBJ, OFF, "
          "STL,\n"
          "LAS, LAZ, KITTI, XYZ, PTS, CSV and NPY. Exit status 3 means not aligned; the best attempt is "
          "written.\n",
      .examples =
          "  sdcut register bun000.ply bun045.ply -o out\n"
          "  sdcut register bun*.ply -o out\n"
          "  sdcut register station-2.las station-1.las --up z -o out\n"
          "  sdcut register landmarks-a.csv landmarks-b.csv --scale -o out\n",
      .flags = {{"mode", "NAME", "auto (default), sets or scans"},
                {"columns", "LIST", "the coordinates' columns in a table, by name or from 1: x,y,z or 2-4"},
                {"scale", "", "also estimate a uniform scale"},
                {"init", "FILE", "refine this pose, a matrix like transform.txt, and search for no other"},
                {"up", "AXIS", "x, y or z: the scans are level, and differ by a turn about it"},
                {"source-features", "FILE",
                 "a table with a row of features for each source point (point sets)"},
                {"target-features", "FILE", "the same for the target"},
                {"voxel", "LENGTH", "thin scans to this spacing (default: from the data)"}},
      .models_the_world = true};
}

/// A square matrix, or all but its last row, in rows or on one line.
Matrix read_pose(const File& file, Index dimension) {
  std::vector<double> values;
  if (is_npy(file)) {
    const Points array = read_npy_matrix(file);
    values.assign(array.data(), array.data() + array.size());
  } else {
    for (Records row(decode_text(file)); row.next();) {
      for (std::size_t k = 0; k < row.size(); ++k) values.push_back(row.finite(k));
    }
  }
  const Index size = dimension + 1;
  if (std::ssize(values) != size * size && std::ssize(values) != size * dimension)
    file.fail(fmt::format("has {} numbers, but a pose in {}-D is a {} x {} matrix", values.size(), dimension,
                          size, size));
  Points pose = Points::Identity(size, size);
  std::copy(values.begin(), values.end(), pose.data());
  const CentredCloud anywhere(Points::Zero(1, dimension), {}, 2);
  static_cast<void>(file.blame([&] { return centred_pose(pose, anywhere, anywhere, dimension); }));
  return pose;
}

Points read_features(Invocation& run, const std::string& flag, const Cloud& cloud) {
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

RegisterOptions read_options(Invocation& run, const Cloud& source, const Cloud& target) {
  const Arguments& arguments = run.arguments;
  RegisterOptions options;
  options.mode = static_cast<RegisterMode>(arguments.choice("mode", {"auto", "sets", "scans"}));
  options.estimate_scale = arguments.has("scale");
  options.voxel = arguments.number("voxel", 1e-100, 1e100);
  if (arguments.has("source-features") != arguments.has("target-features")) {
    throw UserError("--source-features and --target-features go together");
  }
  if (arguments.has("source-features")) {
    options.source_features = read_features(run, "source-features", source);
    options.target_features = read_features(run, "target-features", target);
  }
  if (arguments.has("up")) options.up = static_cast<int>(arguments.choice("up", {"x", "y", "z"}));
  if (arguments.has("init"))
    options.initial = read_pose(run.open(arguments.text("init")), source.points.cols());
  options.source_faces = source.faces;
  options.target_faces = target.faces;
  run.configure(options);
  return options;
}

void write_results(Invocation& run, const Cloud& source, const Cloud& target, const Registration& found) {
  std::string text = "source,target\n";
  for (const auto& [i, j] : found.matches) text += fmt::format("{},{}\n", source.rows[i], target.rows[j]);
  run.output.write("matches.csv", text);
  run.output.write("transform.txt", matrix_text(found.target_from_source));
  parallel_for(2, [&](Index half) {
    if (half == 0)
      return run.output.write("overlay.png",
                              encode_png(draw_registration(source.points, target.points, found)));
    run.output.write("aligned.ply",
                     write_ply(transformed(source.points, found.target_from_source), source.colors));
  });
}

Json evidence_json(const PoseEvidence& evidence) {
  Json json = {{"agreement", evidence.agreement},
               {"weakest_agreement", evidence.weakest_agreement},
               {"support", evidence.support},
               {"rival_share", evidence.rival_share}};
  if (evidence.rival_bound >= 0) json["rival_bound"] = evidence.rival_bound;
  const Vector& free = evidence.free_direction;
  if (free.size() > 0)
    json[evidence.free_turn ? "free_turn" : "free_slide"] = std::vector<double>(free.begin(), free.end());
  return json;
}

std::string headline(const Registration& found) {
  std::string text = found.aligned ? "aligned" : "not aligned: " + found.doubt;
  text += fmt::format("; overlap {:.0f}%, RMSE {:.3g}, {} matches", 100 * found.overlap, found.rmse,
                      found.matches.size());
  if (found.scale != 1) text += fmt::format(", scale {:.6g}", found.scale);
  if (const PoseEvidence& evidence = found.evidence; found.mode == RegisterMode::scans && found.aligned) {
    text += fmt::format("\n{:.0f}% of the facing surfaces touch; the best other pose fits {:.0f}% as well",
                        100 * evidence.agreement, 100 * evidence.rival_share);
    if (evidence.rival_bound >= 0 && evidence.rival_bound < evidence.support)
      text += fmt::format(
          "\n{} candidate matches bear the pose out; it is proved that no {} of those against it agree",
          evidence.support, evidence.rival_bound + 1);
  }
  return text;
}

int register_files(Invocation& run) {
  const bool many = run.arguments.operands().size() > 2;
  std::vector<Cloud> clouds = read_clouds(run);
  const RegisterOptions options = read_options(run, clouds[0], clouds[1]);
  if (many) return register_many(run, std::move(clouds), options);
  run.plan({"transform.txt", "matches.csv", "aligned.ply", "overlay.png"});
  const Cloud& source = clouds[0];
  const Cloud& target = clouds[1];
  const Registration found = register_points(source.points, target.points, options);
  const bool sets = found.mode == RegisterMode::point_sets;
  run.note(fmt::format("{} and {} points in {}-D, {} {:.4g}", source.points.rows(), target.points.rows(),
                       source.points.cols(),
                       sets ? "matched as point sets; distances agree within"
                            : "aligned as scans; every length is a multiple of the voxel,",
                       found.length));
  write_results(run, source, target, found);
  run.report = {{"aligned", found.aligned},
                {"mode", sets ? "sets" : "scans"},
                {"overlap", found.overlap},
                {"rmse", found.rmse},
                {"matches", found.matches.size()},
                {"scale", found.scale},
                {sets ? "width" : "voxel", found.length}};
  if (!sets) run.report["evidence"] = evidence_json(found.evidence);
  if (!found.aligned) run.report["doubt"] = found.doubt;
  return run.finish(found.summary, headline(found), found.aligned);
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::register_command(), count, words, sdcut::app::register_files);
}
