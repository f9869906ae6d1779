#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/text/text.hpp"
#include "job/job.hpp"
#include "photo_io/codecs/codecs.hpp"
#include "registration/command/overlay.hpp"
#include "registration/command/reports.hpp"

namespace sdcut::app {
namespace {

/// The scans of a group in its frame, with their colours if all have some.
std::string merged_ply(const std::vector<Points>& clouds, const std::vector<Scan>& scans,
                       const Assembly& assembly, int group) {
  Index count = 0;
  for (std::size_t k = 0; k < clouds.size(); ++k)
    count += assembly.scans[k].group == group ? clouds[k].rows() : 0;
  Points all(count, clouds[0].cols());
  std::vector<Color> colors;
  count = 0;
  for (std::size_t k = 0; k < clouds.size(); ++k) {
    if (assembly.scans[k].group != group) continue;
    all.middleRows(count, clouds[k].rows()) = transformed(clouds[k], assembly.scans[k].group_from_scan);
    count += clouds[k].rows();
    colors.insert(colors.end(), scans[k].colors.begin(), scans[k].colors.end());
  }
  if (std::ssize(colors) < count) colors.clear();
  return write_ply(all, colors);
}

std::string matrix_header(Index size) {
  std::string text;
  for (Index k = 0; k < size * size; ++k) text += fmt::format(",m{}{}", k / size, k % size);
  return text + "\n";
}

std::string matrix_cells(const Matrix& matrix) {
  return fmt::format(",{}\n", fmt::join(Vector(matrix.reshaped<Eigen::RowMajor>()), ","));
}

/// A scan outside the group has a matrix of NaN.
std::string poses_csv(const std::vector<Scan>& scans, const Assembly& assembly, int group) {
  std::string text = "scan,group" + matrix_header(assembly.scans[0].group_from_scan.rows());
  for (std::size_t k = 0; k < scans.size(); ++k) {
    const Placement& own = assembly.scans[k];
    text += fmt::format("{},{}{}", csv_cell(scans[k].name), own.group,
                        matrix_cells(own.group_from_scan * (own.group == group ? 1 : NAN)));
  }
  return text;
}

std::string links_csv(const std::vector<Scan>& scans, const Assembly& assembly) {
  std::string text =
      "source,target,used,aligned,overlap,rmse,agreement,weakest_agreement,free_space,support" +
      matrix_header(assembly.scans[0].group_from_scan.rows());
  for (const ScanLink& link : assembly.links) {
    text += fmt::format("{},{},{:d},{:d},{:.3f},{:.3g},{:.3f},{:.3f},{:.3f},{}{}",
                        csv_cell(scans[link.source].name), csv_cell(scans[link.target].name), link.used,
                        link.aligned, link.overlap, link.rmse, link.evidence.agreement,
                        link.evidence.weakest_agreement, link.evidence.free_space, link.evidence.support,
                        matrix_cells(link.target_from_source));
  }
  return text;
}

void write_groups(Invocation& run, const std::vector<Points>& clouds, const std::vector<Scan>& scans,
                  const Assembly& assembly) {
  for (int group = 0; group < std::ssize(scans); ++group) {
    const auto members = std::count_if(assembly.scans.begin(), assembly.scans.end(),
                                       [&](const Placement& own) { return own.group == group; });
    const std::string cloud = group == 0 ? "merged.ply" : fmt::format("group-{}.ply", group);
    const std::string poses = group == 0 ? "poses.csv" : fmt::format("group-{}.poses.csv", group);
    if (group > 0 && members < 2) {
      for (const std::string& name : {cloud, poses}) run.output.remove(name);
      continue;
    }
    run.output.write(cloud, merged_ply(clouds, scans, assembly, group));
    run.output.write(poses, poses_csv(scans, assembly, group));
  }
}

}  // namespace

int register_many(Invocation& run, std::vector<Scan> scans, const RegisterOptions& options) {
  std::vector<std::string> files = {"merged.ply", "overlay.png", "poses.csv", "links.csv"};
  std::vector<Points> clouds;
  for (Scan& scan : scans) {
    files.push_back(scan.name + ".transform.txt");
    clouds.push_back(std::move(scan.points));
  }
  run.plan(files);
  const Assembly assembly = register_scans(clouds, options);
  if (assembly.viewpoints_inferred) remark_on_inferred_viewpoints(run);
  parallel_for(2, [&](Index half) {
    half == 0
        ? write_groups(run, clouds, scans, assembly)
        : run.output.write("overlay.png", encode_png(draw_assembly(clouds, scans, assembly, options.up)));
  });
  run.output.write("links.csv", links_csv(scans, assembly));
  run.report = {{"aligned", assembly.aligned},
                {"mode", "scans"},
                {"voxel", assembly.voxel},
                {"pairs_searched", assembly.pairs_searched}};
  run.report["link_program"] = to_json(assembly.link_summary);
  std::vector<std::string> lost;
  for (std::size_t k = 0; k < scans.size(); ++k) {
    const Placement& own = assembly.scans[k];
    const std::string transform = scans[k].name + ".transform.txt";
    run.output.write(transform, (own.placed ? "" : "# NOT placed; this is the identity\n") +
                                    matrix_text(own.first_from_scan));
    write_if_las(run, scans[k].name + ".aligned.las", scans[k], own.placed ? own.first_from_scan : Matrix());
    run.report["scans"].push_back({{"scan", scans[k].file.name()},
                                   {"transform", transform},
                                   {"placed", own.placed},
                                   {"partners", own.partners},
                                   {"rmse", own.rmse},
                                   {"group", own.group}});
    if (own.placed) continue;
    run.report["scans"].back()["reason"] = own.reason;
    lost.push_back(scans[k].file.name() + ": " + own.reason);
  }
  const std::string& first = scans[0].file.name();
  return run.finish(
      assembly.summary,
      lost.empty() ? fmt::format("aligned: all {} scans are placed in the frame of {}", scans.size(), first)
                   : fmt::format("not aligned: {} of {} scans could not be joined to {}:\n  {}", lost.size(),
                                 scans.size(), first, fmt::join(lost, "\n  ")),
      assembly.aligned);
}

}  // namespace sdcut::app
