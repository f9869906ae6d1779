#include <fmt/format.h>

#include <sdcut/combinatorial.hpp>

#include "cli/invocation.hpp"
#include "io/problems/format.hpp"
#include "io/problems/graphs.hpp"
#include "job/job.hpp"
#include "solve/command/sdpa_problem.hpp"

namespace sdcut::app {
namespace {

Command solve_command() {
  return {
      .name = "solve",
      .operands = "FILE",
      .description =
          "Solves a max-cut or QUBO problem with a bound, and writes labels.txt; or solves an SDPA file of\n"
          "one block and a fixed trace, and writes factor.txt, the V of Y = VV'.\n",
      .examples =
          "  sdcut solve G22.txt --format maxcut -o out\n"
          "  sdcut solve bqp250-1.sparse --format qubo -o out --json\n"
          "  sdcut solve gpp500-2.dat-s --tolerance 1e-4 -o out\n",
      .flags = {
          {"format", "NAME", "maxcut, qubo or sdpa; or edges, metis or mtx for a max-cut of that graph"},
          {"effort", "E", "anneal E times as long as usual (default 1; 0 for local search alone)"}}};
}

int solve_sdpa(Invocation& run, const File& file) {
  run.plan({"factor.txt"});
  const SdpaProblem sdpa = file.blame([&] { return build_sdpa_problem(read_sdpa(file)); });
  Settings settings{.solver = {.rounding = Rounding::none}};
  run.configure(settings);
  Result result = file.blame([&] { return Job(settings).solve(sdpa.problem, settings.solver); });
  if (result.status == Status::infeasible) return run.finish(result, "no Y meets the constraints", false);

  std::string text;
  for (Index i = 0; i < result.factor.rows(); ++i) {
    for (const double value : result.factor.row(i))
      fmt::format_to(std::back_inserter(text), "{} ", static_cast<float>(sdpa.scaling[i] * value));
    text.back() = '\n';
  }
  run.output.write("factor.txt", text);
  return run.finish(result,
                    fmt::format("SDP of order {}: tr(F0 Y) = {:.10g}, and no feasible Y exceeds {:.10g}",
                                sdpa.problem.size(), result.objective, result.bound));
}

int solve_file(Invocation& run) {
  const File file = run.open(run.arguments.operands()[0]);
  const Format format = choose_format(file, run.arguments.text("format"));
  run.report["format"] = to_string(format == Format::edges ? Format::maxcut : format);
  if (format == Format::sdpa) return solve_sdpa(run, file);
  if (format == Format::points)
    file.fail("is not a max-cut, QUBO or SDPA file; give --format, or use 'sdcut bisect' for points");

  run.plan({"labels.txt"});
  const Graph graph = read_graph(file, format);
  const bool qubo = format == Format::qubo;
  if (!run.arguments.has("format"))
    run.note(fmt::format("{}: read as {}", file.name(), qubo ? "a QUBO" : "a graph for max-cut"));
  Settings settings{.solver = {.annealing = run.arguments.number("effort", 0, 1e6).value_or(1)}};
  run.configure(settings);
  const Result result =
      file.blame([&] { return qubo ? solve_qubo(graph.weights, settings) : max_cut(graph, settings); });
  run.output.write("labels.txt", label_lines(result.x));
  return run.finish(
      result, qubo ? fmt::format("QUBO of {} variables: y'Qy = {:.10g}", result.x.size(), result.objective)
                   : fmt::format("max-cut of {} vertices: cut {:.10g}", result.x.size(), result.objective));
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::solve_command(), count, words, sdcut::app::solve_file);
}
