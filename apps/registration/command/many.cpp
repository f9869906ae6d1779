#include "registration/command/many.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "job/job.hpp"
#include "photo_io/codecs/codecs.hpp"
#include "registration/common/cloud.hpp"
#include "registration/command/overlay.hpp"

namespace sdcut::app {
namespace {

/// Each scan's stem, with its folder or its number if another scan has the same.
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

/// The placed scans, with their colours if all have some.
std::string merged_ply(const std::vector<Points>& scans, const std::vector<Cloud>& clouds,
                       const Assembly& assembly) {
  Index count = 0;
  for (std::size_t k = 0; k < scans.size(); ++k) count += assembly.scans[k].placed ? scans[k].rows() : 0;
  Points all(count, scans[0].cols());
  std::vector<Color> colors;
  count = 0;
  for (std::size_t k = 0; k < scans.size(); ++k) {
    if (!assembly.scans[k].placed) continue;
    all.middleRows(count, scans[k].rows()) = transformed(scans[k], assembly.scans[k].first_from_scan);
    count += scans[k].rows();
    colors.insert(colors.end(), clouds[k].colors.begin(), clouds[k].colors.end());
  }
  if (std::ssize(colors) < count) colors.clear();
  return write_ply(all, colors);
}

}  // namespace

std::vector<Cloud> read_clouds(Invocation& run) {
  const std::vector<Path>& paths = run.arguments.operands();
  for (const Path& path : paths) run.output.protect(path);
  std::vector<Cloud> clouds(paths.size());
  const auto read_one = [&](Index k) {
    clouds[k] = read_cloud(File(paths[k]), run.arguments.text("columns"));
    check_cloud(clouds[k].points, paths[k].string());
  };
  parallel_for(std::ssize(paths), read_one, Pieces::uneven);
  for (std::size_t k = 0; k < paths.size(); ++k) {
    if (!clouds[k].columns.empty())
      run.note(fmt::format("{}: from {}", paths[k].string(), clouds[k].columns));
    if (clouds[k].points.cols() == clouds[0].points.cols()) continue;
    throw UserError(fmt::format("mixed dimensions: {} is {}-D, but {} is {}-D", paths[0].string(),
                                clouds[0].points.cols(), paths[k].string(), clouds[k].points.cols()));
  }
  return clouds;
}

std::string matrix_text(const Matrix& matrix) {
  std::string text;
  for (const auto& row : matrix.rowwise()) text += fmt::format("{}\n", fmt::join(row, " "));
  return text;
}

int register_many(Invocation& run, std::vector<Cloud> clouds, const RegisterOptions& options) {
  if (run.arguments.has("export-sdpa") || run.arguments.has("trace"))
    throw UserError("--export-sdpa and --trace need two clouds, not more");
  const std::vector<Path>& paths = run.arguments.operands();
  const std::vector<std::string> names = scan_names(paths);
  std::vector<std::string> files = {"merged.ply", "overlay.png"};
  std::vector<Points> scans;
  for (std::size_t k = 0; k < clouds.size(); ++k) {
    files.push_back(names[k] + ".transform.txt");
    scans.push_back(std::move(clouds[k].points));
  }
  run.plan(files);
  const Assembly assembly = register_scans(scans, options);
  parallel_for(2, [&](Index half) {
    run.output.write(files[half], half == 0 ? merged_ply(scans, clouds, assembly)
                                            : encode_png(draw_assembly(scans, names, assembly)));
  });
  run.report = {{"aligned", assembly.aligned},
                {"mode", "scans"},
                {"voxel", assembly.voxel},
                {"pairs_searched", assembly.pairs_searched}};
  std::vector<std::string> lost;
  for (std::size_t k = 0; k < scans.size(); ++k) {
    const Placement& own = assembly.scans[k];
    run.output.write(files[k + 2], (own.placed ? "" : "# NOT placed; this is the identity\n") +
                                       matrix_text(own.first_from_scan));
    run.report["scans"].push_back({{"scan", paths[k].string()},
                                   {"transform", files[k + 2]},
                                   {"placed", own.placed},
                                   {"partners", own.partners},
                                   {"rmse", own.rmse}});
    if (!own.placed) lost.push_back(paths[k].string());
  }
  return run.finish(assembly.summary,
                    lost.empty()
                        ? fmt::format("aligned: all {} scans are placed in the frame of {}", scans.size(),
                                      paths[0].string())
                        : fmt::format("not aligned: {} of {} scans could not be joined to {}:\n  {}",
                                      lost.size(), scans.size(), paths[0].string(), fmt::join(lost, "\n  ")),
                    assembly.aligned);
}

}  // namespace sdcut::app
