#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/text/text.hpp"
#include "job/job.hpp"
#include "photo_io/codecs/codecs.hpp"
#include "registration/command/overlay.hpp"
#include "registration/command/reports.hpp"

namespace sdcut::app {
namespace {

constexpr std::size_t kMostNamedBlunders = 10;

std::vector<double> listed(const Vector& values) { return {values.begin(), values.end()}; }

std::string point_name(const Scan& scan, int point) {
  return scan.names.empty() ? std::to_string(scan.rows[point]) : scan.names[point];
}

void write_results(Invocation& run, const Scan& source, const Scan& target, const Registration& found,
                   const RegisterOptions& options) {
  std::string text = "source,target\n";
  for (const auto& [i, j] : found.matches) text += fmt::format("{},{}\n", source.rows[i], target.rows[j]);
  run.output.write("matches.csv", text);
  run.output.write("transform.txt", matrix_text(found.target_from_source));
  text = "source,target,residual,used\n";
  for (const auto& [i, j, distance, used] : found.match_residuals)
    text += fmt::format("{},{},{:.6g},{:d}\n", csv_cell(point_name(source, i)),
                        csv_cell(point_name(target, j)), distance, used);
  options.noise ? run.output.write("residuals.csv", text) : run.output.remove("residuals.csv");
  write_if_las(run, "aligned.las", source, found.target_from_source);
  parallel_for(2, [&](Index half) {
    if (half == 0)
      return run.output.write("overlay.png",
                              encode_png(draw_registration(source.points, target.points, found, options.up)));
    run.output.write("aligned.ply",
                     write_ply(transformed(source.points, found.target_from_source), source.colors));
  });
}

/// Among a few matches, those that the pose leaves out.
void name_blunders(Invocation& run, const Scan& source, const Scan& target, const Registration& found) {
  if (!found.aligned || found.match_residuals.size() > found.matches.size() + kMostNamedBlunders) return;
  for (const auto& [i, j, distance, used] : found.match_residuals) {
    const std::string from = point_name(source, i);
    const std::string to = point_name(target, j);
    const std::string match = source.names.empty() || from != to
                                  ? fmt::format("the match of source {} with target {}", from, to)
                                  : from;
    if (!used) run.remark(fmt::format("left out: {} is {:.3g} off", match, distance));
  }
}

Json evidence_json(const PoseEvidence& evidence) {
  Json json = {{"agreement", evidence.agreement},
               {"weakest_agreement", evidence.weakest_agreement},
               {"support", evidence.support},
               {"rival_share", evidence.rival_share}};
  if (evidence.rival_bound >= 0) json["rival_bound"] = evidence.rival_bound;
  if (evidence.misfit > 0) json["misfit"] = evidence.misfit;
  if (!std::isnan(evidence.free_space)) json["free_space"] = evidence.free_space;
  if (evidence.free_direction.size() > 0)
    json[evidence.free_turn ? "free_turn" : "free_slide"] = listed(evidence.free_direction);
  return json;
}

std::string headline(const Registration& found) {
  std::string text = found.aligned ? "aligned" : "not aligned: " + found.doubt;
  text += fmt::format("; overlap {:.0f}%, RMSE {:.3g}, {} matches", 100 * found.overlap, found.rmse,
                      found.matches.size());
  if (found.scale != 1) text += fmt::format(", scale {:.6g}", found.scale);
  const PoseEvidence& evidence = found.evidence;
  if (found.mode == RegisterMode::scans && found.aligned)
    text += fmt::format("\n{:.0f}% of the facing surfaces touch; the best other pose fits {:.0f}% as well",
                        100 * evidence.agreement, 100 * evidence.rival_share);
  if (found.aligned && evidence.rival_bound >= 0 && evidence.rival_bound < evidence.support)
    text += fmt::format(
        "\n{} candidate matches bear the pose out; it is proved that no {} of those against it agree",
        evidence.support, evidence.rival_bound + 1);
  return text;
}

}  // namespace

std::string matrix_text(const Matrix& matrix) {
  std::string text;
  for (const auto& row : matrix.rowwise()) text += fmt::format("{}\n", fmt::join(row, " "));
  return text;
}

void remark_on_inferred_viewpoints(Invocation& run) {
  run.remark(
      "the clouds look like range scans from their files' origins, so the sensors are taken to be there; "
      "--viewpoint X,Y,Z or --viewpoint none says otherwise");
}

void write_if_las(Invocation& run, const std::string& name, const Scan& scan, const Matrix& transform) {
  if (scan.format == "laz")
    run.remark(
        "a LAZ file's intensity, class and other fields are not written; unpack it to LAS to keep them");
  scan.format == "las" && transform.size() > 0 ? run.output.write(name, moved_las(scan.file, transform))
                                               : run.output.remove(name);
}

int register_pair(Invocation& run, const std::vector<Scan>& scans, const RegisterOptions& options) {
  run.plan({"transform.txt", "matches.csv", "aligned.ply", "overlay.png"});
  const Scan& source = scans[0];
  const Scan& target = scans[1];
  const Registration found = register_points(source.points, target.points, options);
  const bool sets = found.mode == RegisterMode::point_sets;
  run.note(fmt::format("{} and {} points in {}-D, {} {:.4g}", source.points.rows(), target.points.rows(),
                       source.points.cols(),
                       options.noise ? "matched within a noise of"
                       : sets        ? "matched as point sets; distances agree within"
                                     : "aligned as scans; every length is a multiple of the voxel,",
                       found.length));
  if (found.viewpoints_inferred) remark_on_inferred_viewpoints(run);
  name_blunders(run, source, target, found);
  write_results(run, source, target, found, options);
  run.report = {{"aligned", found.aligned},
                {"mode", !options.matches.empty() ? "matches"
                         : sets                   ? "sets"
                                                  : "scans"},
                {"overlap", found.overlap},
                {"rmse", found.rmse},
                {"matches", found.matches.size()},
                {"scale", found.scale},
                {options.noise ? "noise"
                 : sets        ? "width"
                               : "voxel",
                 found.length}};
  if (!sets) run.report["evidence"] = evidence_json(found.evidence);
  if (!found.aligned) run.report["doubt"] = found.doubt;
  for (const auto& row : found.covariance.rowwise()) run.report["covariance"].push_back(listed(row));
  if (found.pivot.size() > 0) run.report["pivot"] = listed(found.pivot);
  return run.finish(found.summary, headline(found), found.aligned);
}

}  // namespace sdcut::app
