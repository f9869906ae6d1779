#include <fmt/format.h>

#include "cli/invocation.hpp"
#include "io/models/binary_form.hpp"
#include "io/npy.hpp"
#include "io/points/clouds.hpp"
#include "io/points/point_table.hpp"
#include "io/problems/graphs.hpp"
#include "io/problems/sdpa.hpp"
#include "io/problems/uai.hpp"
#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {
namespace {

Command info_command() {
  return {
      .name = "info",
      .operands = "FILE",
      .description =
          "Says what a file is read as: an image, a cloud, a table of points, a graph, a QUBO, a model, a\n"
          "Markov field or an SDP.\n",
      .examples = "  sdcut info bun000.ply\n  sdcut info pairs.txt --format edges --json\n",
      .flags = {{"format", "NAME",
                 "points, metis, dimacs, mtx, matrix, edges, maxcut, qubo, lp, mps, qplib, uai or sdpa"}},
      .solves = false};
}

Json describe_points(const std::string& format, const Points& points) {
  const auto list = [](const Vector& values) { return std::vector<double>(values.begin(), values.end()); };
  return {{"kind", "points"},
          {"format", format},
          {"points", points.rows()},
          {"dimension", points.cols()},
          {"centroid", list(points.colwise().mean())},
          {"minimum", list(points.colwise().minCoeff())},
          {"maximum", list(points.colwise().maxCoeff())}};
}

Json describe_cloud(const Cloud& cloud) {
  Json json = describe_points(cloud.format, cloud.points);
  json.update(
      {{"not_finite", cloud.skipped}, {"colors", !cloud.colors.empty()}, {"faces", cloud.faces.size()}});
  return json;
}

Json describe_graph(const Graph& graph, Format format) {
  const SparseMatrix upper = graph.weights.triangularView<Eigen::Upper>();
  if (format == Format::qubo)
    return {{"kind", "qubo"}, {"format", "qubo"}, {"variables", upper.rows()}, {"entries", upper.nonZeros()}};
  return {{"kind", "graph"},
          {"format", to_string(format)},
          {"vertices", upper.rows()},
          {"edges", upper.nonZeros()},
          {"edge_weight", upper.sum()},
          {"vertex_weight",
           graph.vertex_weights.size() > 0 ? graph.vertex_weights.sum() : static_cast<double>(upper.rows())}};
}

Json describe_file(const File& file, const std::string& named_format) {
  if (named_format.empty() && ((is_image(file) && !is_npy(file)) || has_image_extension(file.name()))) {
    const Decoded decoded = read_image(file);
    return {{"kind", "image"},
            {"width", decoded.image.width},
            {"height", decoded.image.height},
            {"channels", decoded.image.channels},
            {"exif_orientation", decoded.orientation}};
  }
  if (named_format.empty() && is_cloud(file)) return describe_cloud(read_cloud(file));
  const Format format = choose_format(file, named_format);
  if (format == Format::sdpa) {
    const SdpaFile sdpa = read_sdpa(file);
    return {{"kind", "sdp"}, {"format", "sdpa"}, {"order", sdpa.size}, {"constraints", sdpa.values.size()}};
  }
  if (is_model(format)) {
    const BinaryModel model = read_model(file, format);
    return {{"kind", "program"},
            {"format", to_string(format)},
            {"variables", model.variables.size()},
            {"constraints", model.stated_rows},
            {"bits", model.size}};
  }
  if (format == Format::uai) {
    const UaiFile uai = read_uai(file);
    return {{"kind", "field"},
            {"format", "uai"},
            {"variables", uai.labels.size()},
            {"factors", uai.factors.size()}};
  }
  if (format != Format::points) return describe_graph(read_graph(file, format), format);
  const PointTable table = read_point_table(file, PointKind::any, "");
  return table.points.cols() == 2 || table.points.cols() == 3 ? describe_cloud(read_cloud(file))
                                                              : describe_points("table", table.points);
}

int show_info(Invocation& run) {
  const Json json = describe_file(run.open(run.arguments.operands()[0]), run.arguments.text("format"));
  std::string text;
  for (const auto& [key, value] : json.items())
    text += fmt::format("{}: {}\n", key, value.is_string() ? value.get<std::string>() : value.dump());
  run.print(json, text);
  return kAnswered;
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::info_command(), count, words, sdcut::app::show_info);
}
