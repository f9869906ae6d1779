#include <fmt/format.h>

#include <sdcut/bisection.hpp>

#include "bisection/baselines.hpp"
#include "bisection/point_graph.hpp"
#include "cli/invocation.hpp"
#include "cli/start.hpp"
#include "draw/plot.hpp"
#include "geometry/axes.hpp"
#include "geometry/neighbour_graph.hpp"
#include "io/points/point_table.hpp"
#include "io/problems/format.hpp"
#include "io/problems/graphs.hpp"
#include "job/limits.hpp"
#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {
namespace {

constexpr Index kMostExportedVertices =
    12'000;  // The balance is a dense row, and standard_form writes no larger one.

Command bisect_command() {
  return {
      .name = "bisect",
      .operands = "POINTS|GRAPH",
      .description =
          "Splits points or a graph into two sides with a light cut between them, and bounds the lightest\n"
          "possible cut. Writes labels.txt, and overlay.png for points. The default tolerance is 0.01.\n",
      .examples =
          "  sdcut bisect mesh.graph -o out\n"
          "  sdcut bisect samples.csv --columns x,y --sizes 1:2 -o out\n"
          "  sdcut bisect samples.csv --model paper --compare -o out\n",
      .flags = {{"format", "NAME", "points, metis, dimacs, mtx, matrix or edges"},
                {"sizes", "A:B", "the sides' proportion, label 0 to label 1 (default 1:1)"},
                {"imbalance", "E", "let a side exceed its share by this fraction, such as 0.03"},
                {"columns", "LIST", "the coordinates' columns, by name or from 1: x,y or 2,3 or 1-4"},
                {"neighbours", "K", "neighbours of each point in the graph (default 10)"},
                {"effort", "E", "refine and route E times as long as usual (default 1); 0 is a quick mode"},
                {"baseline", "NAME", "what --method spectral runs: ratiocut (default) or ncut"},
                start_flag(),
                {"compare", "", "also draw the points, NCut, RatioCut and SDCut, in compare.png"}}};
}

BisectOptions read_options(const Arguments& arguments) {
  BisectOptions options;
  if (arguments.has("sizes")) {
    const std::vector<double> sizes = split_numbers("sizes", arguments.text("sizes"), 2, "A:B");
    if (sizes[0] == 0 || sizes[1] == 0) throw UserError("--sizes needs two positive numbers");
    options.sizes = {sizes[0], sizes[1]};
  }
  options.imbalance = arguments.number("imbalance", 0, 0.99).value_or(0);
  options.effort = arguments.number("effort", 0, 1e5).value_or(1);
  options.neighbours = arguments.integer("neighbours", 1, 1000).value_or(options.neighbours);
  options.baseline = static_cast<SpectralCut>(arguments.choice("baseline", {"ratiocut", "ncut"}));
  return options;
}

Points read_points(Invocation& run, const File& file) {
  PointTable table = read_point_table(file, PointKind::features, run.arguments.text("columns"));
  run.note(fmt::format("{}: {} points, from {}", file.name(), table.points.rows(), table.columns));
  return std::move(table.points);
}

/// Gaps in the numbers of an edge list make vertices that the user may not expect.
void note_isolated(Invocation& run, const File& file, const SparseMatrix& weights) {
  const Index isolated = ((weights.cwiseAbs() * Vector::Ones(weights.cols())).array() == 0).count();
  if (isolated == 0) return;
  run.note(
      fmt::format("{}: {} of the {} vertices are in no edge, but count in the sides; if they do not exist, "
                  "number the vertices without gaps",
                  file.name(), isolated, weights.rows()));
}

/// Two coordinates for each point: its own, or the two along which the points spread most.
Points flatten(const Points& points) {
  if (points.cols() > 2) return points * principal_axes(points).leftCols(2);
  Points flat = Points::Zero(points.rows(), 2);
  flat.leftCols(points.cols()) = points;
  return flat;
}

std::string verdict(const Summary& summary) {
  return summary.status == Status::optimal ? ", proved optimal"
                                           : fmt::format(", gap {:.1f}%", 100 * summary.gap);
}

/// Without sides, the points are grey.
void draw_sides(Plot& plot, const std::string& name, const Points& flat, const Vector& sides,
                const std::string& remark = "") {
  const Index positive = (sides.array() > 0).count();
  plot.begin(sides.size() == 0
                 ? name
                 : fmt::format("{}: {} and {}{}", name, sides.size() - positive, positive, remark),
             flat);
  for (Index i = 0; i < flat.rows(); ++i) {
    plot.dot(flat.row(i), plot.dot_radius(flat.rows()),
             sides.size() == 0 ? kGrey
             : sides[i] > 0    ? kOrange
                               : kBlue);
  }
}

Image draw_comparison(const Points& flat, const Graph& graph, const Vector& sides, const Summary& summary,
                      const Options& solver) {
  Plot plot(4, 1, 400);
  draw_sides(plot, "Data", flat, {});
  for (const auto& [name, cut] :
       {std::pair{"NCut", SpectralCut::normalized}, std::pair{"RatioCut", SpectralCut::ratio}}) {
    const Vector signs = spectral_scores(graph, cut, solver).cwiseSign();
    draw_sides(plot, name, flat,
               signs.dot(2 * sides - Vector::Ones(sides.size())) < 0 ? Vector(-signs) : signs);
  }
  draw_sides(plot, "SDCut", flat, sides, verdict(summary));
  return plot.image();
}

int bisect_file(Invocation& run) {
  BisectOptions options = read_options(run.arguments);
  const File file = run.open(run.arguments.operands()[0]);
  const Format format = run.arguments.has("columns") && !run.arguments.has("format")
                            ? Format::points
                            : choose_format(file, run.arguments.text("format"));
  if (format == Format::sdpa) file.fail("is an SDPA file; use 'sdcut solve'");
  const bool compare = run.arguments.has("compare");
  if (format != Format::points && (compare || run.arguments.has("columns")))
    file.fail("is a graph, but --compare and --columns need points");
  run.plan({"labels.txt", "labels.csv", "overlay.png", "compare.png"});
  for (const char* picture : {"overlay.png", "compare.png"}) run.output.remove(picture);

  const Points points = format == Format::points ? read_points(run, file) : Points();
  run.configure(options);
  if (options.model != Model::paper && needs_approximate_neighbours(points))
    run.remark("the points are many and have many coordinates, so their nearest neighbours are approximate");
  NamedGraph graph = format == Format::points
                         ? NamedGraph{file.blame([&] { return point_graph(points, options); })}
                         : read_graph(file, format);
  if (format == Format::mtx)
    graph.weights = graph.weights.cwiseAbs();  // A coupling of either sign is an edge.
  if (format == Format::edges) note_isolated(run, file, graph.weights);
  if (graph.weights.rows() < 2) file.fail("has one point or vertex, and a bisection needs two");
  run.configure(options);
  if (run.arguments.has("export-sdpa") && graph.weights.rows() > kMostExportedVertices)
    file.fail(fmt::format("has {} vertices, and --export-sdpa writes a bisection of {} at most",
                          graph.weights.rows(), kMostExportedVertices));
  if (const Vector start = read_start(run, graph.weights.rows(), graph.names); start.size() > 0)
    options.solver.start.x = 2 * start.array() - 1;
  const Bisection result = file.blame([&] { return bisect(graph, options); });

  const Vector sides =
      Eigen::Map<const Eigen::VectorXi>(result.labels.data(), graph.weights.rows()).cast<double>();
  write_labels(run.output, sides, graph.names);
  if (format == Format::points) {
    Plot plot(1, 1, 800);
    draw_sides(plot, points.cols() > 2 ? "Sides, on the two principal axes" : "Sides", flatten(points), sides,
               verdict(result.summary));
    run.output.write("overlay.png", encode_png(plot.image()));
  }
  if (compare)
    run.output.write("compare.png", encode_png(draw_comparison(flatten(points), graph, sides, result.summary,
                                                               options.solver)));
  run.report = {{"format", to_string(format)}, {"sides", result.weights}, {"balanced", result.balanced}};
  const std::string split = fmt::format("sides of {:.10g} and {:.10g}, cut {:.10g}", result.weights[0],
                                        result.weights[1], result.summary.objective);
  const bool broken = !result.balanced && run.arguments.has("imbalance");
  return run.finish(
      result.summary,
      broken ? fmt::format("no split was found whose weights meet --imbalance {}; the nearest is written: {}",
                           options.imbalance, split)
             : split,
      !broken);
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::bisect_command(), count, words, sdcut::app::bisect_file);
}
