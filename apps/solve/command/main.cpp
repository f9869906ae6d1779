#include <fmt/format.h>

#include <sdcut/combinatorial.hpp>

#include "cli/invocation.hpp"
#include "cli/start.hpp"
#include "graphs/matrices.hpp"
#include "io/problems/format.hpp"
#include "io/problems/graphs.hpp"
#include "io/problems/lp.hpp"
#include "io/problems/qubo.hpp"
#include "job/job.hpp"
#include "solve/command/sdpa_problem.hpp"

namespace sdcut::app {
namespace {

Command solve_command() {
  return {
      .name = "solve",
      .operands = "FILE",
      .description =
          "Solves a max-cut or QUBO problem with a bound, and writes labels.txt; or a CPLEX LP file of "
          "binary\n"
          "variables, and writes solution.sol; or an SDPA file of one block and a fixed trace, and writes\n"
          "factor.txt, the V of Y = VV'. Exit status 3 means that there is no answer.\n",
      .examples =
          "  sdcut solve G22.txt --format maxcut -o out\n"
          "  sdcut solve bqp250-1.sparse --format qubo --exact -o out --json\n"
          "  sdcut solve model.lp --exact --time-limit 60 -o out\n"
          "  sdcut solve gpp500-2.dat-s --tolerance 1e-4 -o out\n",
      .flags = {
          {"format", "NAME",
           "maxcut, qubo, lp or sdpa; or edges, metis, dimacs, mtx or matrix for a max-cut of that graph"},
          {"pairs", "NAME", "whether a QUBO's entry off the diagonal counts once or twice"},
          {"instance", "K", "the problem to take from an OR-Library file of several"},
          {"effort", "E", "anneal E times as long as usual (default 1; 0 for local search alone)"},
          {"feasibility-tolerance", "T",
           "how far an answer may break a constraint that is not of whole numbers (default 1e-6)"},
          start_flag()}};
}

enum class Values { bits, spins };

Settings read_settings(Invocation& run, Index size, const std::vector<std::string>& names, Values values) {
  Settings settings{.solver = {.annealing = run.arguments.number("effort", 0, 1e6).value_or(1)}};
  Options& solver = settings.solver;
  solver.feasibility_tolerance =
      run.arguments.number("feasibility-tolerance", 0, 0.99).value_or(solver.feasibility_tolerance);
  solver.start.x = read_start(run, size, names);
  if (values == Values::spins) solver.start.x = 2 * solver.start.x.array() - 1;
  run.configure(settings);
  return settings;
}

int solve_sdpa(Invocation& run, const File& file) {
  if (run.arguments.has("exact"))
    run.note("--exact changes nothing for an SDPA file, which has no binary variables");
  if (run.arguments.has("start"))
    file.fail("is an SDPA file, which has no binary variables, so --start does not apply");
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

int solve_lp(Invocation& run, const File& file) {
  run.plan({"solution.sol"});
  const LpProblem lp = read_lp(file);
  const Settings settings = read_settings(run, lp.problem.size(), lp.names, Values::bits);
  const Result result = file.blame([&] { return Job(settings).solve(lp.problem, settings.solver); });
  const std::string size =
      fmt::format("{} binary variable{} and {} constraint{}", lp.names.size(),
                  lp.names.size() == 1 ? "" : "s", lp.constraints, lp.constraints == 1 ? "" : "s");
  if (result.x.size() == 0) {
    run.output.remove("solution.sol");
    const char* why = result.status == Status::infeasible ? "no answer exists"
                      : settings.solver.exact
                          ? "no answer was found within the limits"
                          : "no answer was found; --exact finds one, or proves that there is none";
    return run.finish(result, fmt::format("{}: {}", size, why), false);
  }
  std::string text;
  for (Index i = 0; i < result.x.size(); ++i) text += lp.names[i] + (result.x[i] > 0 ? " 1\n" : " 0\n");
  run.output.write("solution.sol", text);
  return run.finish(result, fmt::format("{}: objective {:.15g}", size, result.objective));
}

Problem qubo_problem(const Qubo& qubo) {
  const Index n = qubo.matrix.rows();
  Problem problem = qubo.spins ? Problem::spins(n) : Problem::bits(n);
  const Vector linear = qubo.spins ? Vector(qubo.matrix.diagonal()) : Vector::Zero(n);
  Expression cost = quadratic_form(qubo.matrix) + Constant{qubo.offset - linear.sum()};
  if (!linear.isZero(0)) cost = std::move(cost) + Linear{linear};
  if (qubo.maximize) return problem.maximize(std::move(cost));
  return problem.minimize(std::move(cost));
}

int solve_qubo_file(Invocation& run, const File& file) {
  const Qubo qubo =
      read_qubo(file, {static_cast<Pairs>(run.arguments.choice("pairs", {"auto", "once", "twice"})),
                       run.arguments.integer("instance", 1, 100'000).value_or(0)});
  if (!run.arguments.has("format"))
    run.note(fmt::format("{}: read as {}", file.name(),
                         qubo.spins ? "an Ising model, whose label 0 is spin -1" : "a QUBO"));
  const Settings settings =
      read_settings(run, qubo.matrix.rows(), qubo.names, qubo.spins ? Values::spins : Values::bits);
  const Result result = file.blame([&] { return Job(settings).solve(qubo_problem(qubo), settings.solver); });
  write_labels(run.output, result.x, qubo.names);
  return run.finish(result, fmt::format("{} of {} variables: {} {:.10g}", qubo.spins ? "Ising model" : "QUBO",
                                        result.x.size(), qubo.spins ? "energy" : "y'Qy =", result.objective));
}

int solve_file(Invocation& run) {
  const File file = run.open(run.arguments.operands()[0]);
  const Format format = choose_format(file, run.arguments.text("format"), Use::solving);
  run.report["format"] = to_string(format == Format::edges ? Format::maxcut : format);
  if (format != Format::qubo && (run.arguments.has("pairs") || run.arguments.has("instance")))
    file.fail("is not read as a QUBO, so --pairs and --instance do not apply; give --format qubo");
  if (format == Format::sdpa) return solve_sdpa(run, file);
  if (format == Format::lp) return solve_lp(run, file);
  if (format == Format::points)
    file.fail("is not a max-cut, QUBO, LP or SDPA file; give --format, or use 'sdcut bisect' for points");

  run.plan({"labels.txt", "labels.csv"});
  if (format == Format::qubo) return solve_qubo_file(run, file);
  const NamedGraph graph = read_graph(file, format);
  if (!run.arguments.has("format")) run.note(file.name() + ": read as a graph for max-cut");
  const Settings settings = read_settings(run, graph.weights.rows(), graph.names, Values::spins);
  const Result result = file.blame([&] { return max_cut(graph, settings); });
  write_labels(run.output, result.x, graph.names);
  return run.finish(result,
                    fmt::format("max-cut of {} vertices: cut {:.10g}", result.x.size(), result.objective));
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::solve_command(), count, words, sdcut::app::solve_file);
}
