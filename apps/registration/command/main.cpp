#include <fmt/format.h>

#include "cli/invocation.hpp"
#include "io/npy.hpp"
#include "io/points/clouds.hpp"
#include "io/text/table.hpp"
#include "job/job.hpp"
#include "photo_io/codecs/codecs.hpp"
#include "registration/command/overlay.hpp"
#include "registration/pose.hpp"

namespace sdcut::app {
namespace {

Command register_command() {
  return {
      .name = "register",
      .operands = "SOURCE TARGET",
      .least_operands = 2,
      .most_operands = 2,
      .description =
          "Matches two small point sets, or aligns two scans, and says whether to trust the result. Writes\n"
          "transform.txt (source to target), matches.csv, aligned.ply and overlay.png. Reads PLY, PCD, OBJ,\n"
          "OFF, STL, XYZ, PTS and CSV. Exit status 3 means not aligned; the best attempt is still written.\n",
      .examples =
          "  sdcut register bun000.ply bun045.ply -o out\n"
          "  sdcut register landmarks-a.csv landmarks-b.csv --scale -o out\n",
      .flags = {
          {"mode", "NAME", "auto (default), sets or scans"},
          {"columns", "LIST", "the coordinates' columns in a table, by name or from 1: x,y,z or 2-4"},
          {"scale", "", "also estimate a uniform scale (point sets)"},
          {"source-features", "FILE", "a table with a row of features for each source point (point sets)"},
          {"target-features", "FILE", "the same for the target"},
          {"voxel", "LENGTH", "thin scans to this spacing (default: from the data)"}}};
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
  return features(cloud.rows, Eigen::all);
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
  run.configure(options);
  return options;
}

void write_results(Invocation& run, const Cloud& source, const Cloud& target, const Registration& found) {
  const Index dimension = source.points.cols();
  const Matrix& transform = found.target_from_source;
  const Points moved = (source.points * transform.topLeftCorner(dimension, dimension).transpose()).rowwise() +
                       transform.col(dimension).head(dimension).transpose();
  parallel_for(2, [&](Index half) {
    if (half == 0)
      return run.output.write("overlay.png",
                              encode_png(draw_registration(source.points, moved, target.points, found)));
    std::string text;
    for (const auto& row : transform.rowwise()) text += fmt::format("{}\n", fmt::join(row, " "));
    run.output.write("transform.txt", text);
    text = "source,target\n";
    for (const auto& [i, j] : found.matches) text += fmt::format("{},{}\n", source.rows[i], target.rows[j]);
    run.output.write("matches.csv", text);
    run.output.write("aligned.ply", write_ply(moved, source.colors));
  });
}

std::string headline(const Registration& found) {
  std::string text = found.aligned ? "aligned" : "not aligned: " + found.doubt;
  text += fmt::format("; overlap {:.0f}%, RMSE {:.3g}, {} matches", 100 * found.overlap, found.rmse,
                      found.matches.size());
  if (found.scale != 1) text += fmt::format(", scale {:.6g}", found.scale);
  if (found.mode == RegisterMode::point_sets && found.summary.status == Status::optimal) {
    text += fmt::format("\nthe matching is proved optimal, to within {:.2g}% of its value",
                        100 * found.summary.gap);
  }
  return text;
}

int register_files(Invocation& run) {
  const std::array<File, 2> files = {run.open(run.arguments.operands()[0]),
                                     run.open(run.arguments.operands()[1])};
  run.plan({"transform.txt", "matches.csv", "aligned.ply", "overlay.png"});
  std::array<Cloud, 2> clouds;
  parallel_for(2, [&](Index side) {
    clouds.at(side) = read_cloud(files.at(side), run.arguments.text("columns"));
    check_cloud(clouds.at(side).points, files.at(side).name());
  });
  for (std::size_t side = 0; side < 2; ++side) {
    if (!clouds.at(side).columns.empty())
      run.note(fmt::format("{}: from {}", files.at(side).name(), clouds.at(side).columns));
  }
  const auto& [source, target] = clouds;
  if (source.points.cols() != target.points.cols()) {
    throw UserError(fmt::format("mixed dimensions: {} is {}-D, but {} is {}-D", files[0].name(),
                                source.points.cols(), files[1].name(), target.points.cols()));
  }

  const Registration found = register_points(source.points, target.points, read_options(run, source, target));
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
                {"columns", "LIST", "the coordinates' columns in a table, by name or from 1: x,y,z or 2-4"},
                {"scale", found.scale},
                {sets ? "width" : "voxel", found.length}};
  if (!found.aligned) run.report["doubt"] = found.doubt;
  return run.finish(found.summary, headline(found), found.aligned);
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::register_command(), count, words, sdcut::app::register_files);
}
