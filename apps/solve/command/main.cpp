#include <fmt/format.h>
#include <fmt/ranges.h>

#include <sdcut/combinatorial.hpp>

#include "cli/invocation.hpp"
#include "cli/start.hpp"
#include "graphs/matrices.hpp"
#include "io/models/binary_form.hpp"
#include "io/problems/format.hpp"
#include "io/problems/graphs.hpp"
#include "io/problems/qubo.hpp"
#include "io/problems/uai.hpp"
#include "job/job.hpp"
#include "solve/command/sdpa_problem.hpp"

namespace sdcut::app {
namespace {

Command solve_command() {
  return {
      .name = "solve",
      .operands = "FILE",
      .description =
          "Solves a max-cut or QUBO problem or a pairwise Markov field (UAI) with a bound, and writes "
          "labels.txt;\n"
          "or an LP, MPS or QPLIB model in binary and integer variables, and writes solution.sol; or an "
          "SDPA\n"
          "file of one block and a fixed trace, and writes factor.txt, the V of Y = VV'. Exit status 3 "
          "means\n"
          "that there is no answer.\n",
      .examples =
          "  sdcut solve G22.txt --format maxcut -o out\n"
          "  sdcut solve bqp250-1.sparse --format qubo --exact -o out --json\n"
          "  sdcut solve model.lp --exact --time-limit 60 -o out\n"
          "  sdcut solve stereo.uai --exact -o out\n"
          "  sdcut solve gpp500-2.dat-s --tolerance 1e-4 -o out\n",
      .flags = {
          {"format", "NAME",
           "maxcut, qubo, lp, mps, qplib, uai or sdpa; or edges, metis, dimacs, mtx or matrix for "
           "a max-cut of that graph"},
          {"pairs", "NAME",
           "whether an entry off the diagonal, in a QUBO or a QPLIB file, counts once or twice"},
          {"spins", "",
           "a QUBO file is an Ising model: its variables are -1 or +1, and its diagonal holds the fields"},
          {"instance", "K", "the problem to take from an OR-Library file of several"},
          {"effort", "E", "anneal E times as long as usual (default 1; 0 for local search alone)"},
          {"feasibility-tolerance", "T",
           "how far an answer may break a constraint that is not of whole numbers (default 1e-6)"},
          start_flag()}};
}

Vector as_values(const Vector& labels, bool spins) { return spins ? Vector(2 * labels.array() - 1) : labels; }

Pairs read_pairs(const Invocation& run) {
  return static_cast<Pairs>(run.arguments.choice("pairs", {"auto", "once", "twice"}));
}

Settings read_settings(Invocation& run, Vector start) {
  Settings settings{.solver = {.annealing = run.arguments.number("effort", 0, 1e6).value_or(1)}};
  Options& solver = settings.solver;
  solver.feasibility_tolerance =
      run.arguments.number("feasibility-tolerance", 0, 0.99).value_or(solver.feasibility_tolerance);
  solver.start.x = std::move(start);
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

std::string counted(std::size_t count, std::string_view thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

int finish_without_answer(Invocation& run, const Summary& result, const Settings& settings,
                          const std::string& size) {
  const char* why = result.status == Status::infeasible ? "no answer exists"
                    : settings.solver.exact
                        ? "no answer was found within the limits"
                        : "no answer was found; --exact finds one, or proves that there is none";
  return run.finish(result, fmt::format("{}: {}", size, why), false);
}

int solve_model(Invocation& run, const File& file, Format format) {
  run.plan({"solution.sol"});
  const BinaryModel model = read_model(file, format, read_pairs(run) == Pairs::twice);
  std::vector<std::string> names;
  bool binary = true;
  for (const auto& [name, value, own_bits] : model.variables) {
    names.push_back(name);
    binary = binary && own_bits && value.size() == 2 && value[0].value == 0;
  }
  const int most = std::numeric_limits<int>::max();
  const Vector start = read_start(run, std::ssize(names), names, binary ? 0 : -most, binary ? 1 : most);
  const Settings settings = read_settings(run, start.size() > 0 ? model.bits(start) : start);
  const Result result = file.blame([&] { return Job(settings).solve(model.problem(), settings.solver); });
  const std::string size = counted(names.size(), binary ? "binary variable" : "integer variable") + " and " +
                           counted(model.stated_rows, "constraint");
  if (result.x.size() == 0) {
    run.output.remove("solution.sol");
    return finish_without_answer(run, result, settings, size);
  }
  std::string text;
  const Vector values = model.values(result.x);
  for (Index k = 0; k < values.size(); ++k) text += fmt::format("{} {}\n", names[k], std::llround(values[k]));
  run.output.write("solution.sol", text);
  return run.finish(result, fmt::format("{}: objective {:.15g}", size, result.objective));
}

MarkovField to_field(UaiFile uai) {
  MarkovField field;
  for (const int count : uai.labels) field.unary.emplace_back(Vector::Zero(count));
  for (auto& [scope, energies] : uai.factors) {
    if (scope.empty()) field.unary[0].array() += energies(0, 0);
    if (scope.size() == 1) field.unary[scope[0]] += energies;
    if (scope.size() < 2) continue;
    field.edges.push_back({scope[0], scope[1], static_cast<int>(field.tables.size())});
    field.tables.push_back(std::move(energies));
  }
  return field;
}

int solve_uai(Invocation& run, const File& file) {
  run.plan({"labels.txt"});
  const MarkovField field = to_field(read_uai(file));
  const Settings settings =
      read_settings(run, read_start(run, std::ssize(field.unary), {}, 0, std::numeric_limits<int>::max()));
  const FieldLabelling result = file.blame([&] { return solve_field(field, settings); });
  const std::string size = "Markov field of " + counted(field.unary.size(), "variable");
  run.output.remove("labels.csv");
  if (result.labels.empty()) {
    run.output.remove("labels.txt");
    return finish_without_answer(run, result, settings, size);
  }
  run.output.write("labels.txt", fmt::format("{}\n", fmt::join(result.labels, "\n")));
  return run.finish(result, fmt::format("{}: energy {:.10g}", size, result.objective));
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
      read_qubo(file, {read_pairs(run), run.arguments.integer("instance", 1, 100'000).value_or(0),
                       run.arguments.has("spins")});
  if (!run.arguments.has("format"))
    run.note(fmt::format("{}: read as {}", file.name(),
                         qubo.spins ? "an Ising model, whose label 0 is spin -1" : "a QUBO"));
  const Settings settings =
      read_settings(run, as_values(read_start(run, qubo.matrix.rows(), qubo.names), qubo.spins));
  const Result result = file.blame([&] { return Job(settings).solve(qubo_problem(qubo), settings.solver); });
  write_labels(run.output, result.x, qubo.names);
  return run.finish(result, fmt::format("{} of {} variables: {} {:.10g}", qubo.spins ? "Ising model" : "QUBO",
                                        result.x.size(), qubo.spins ? "energy" : "y'Qy =", result.objective));
}

int solve_file(Invocation& run) {
  const File file = run.open(run.arguments.operands()[0]);
  const Format format = choose_format(file, run.arguments.text("format"), Use::solving);
  run.report["format"] = to_string(format == Format::edges ? Format::maxcut : format);
  if (format != Format::qubo && ((run.arguments.has("pairs") && format != Format::qplib) ||
                                 run.arguments.has("instance") || run.arguments.has("spins")))
    file.fail("is not read as a QUBO, so --pairs, --instance and --spins do not apply; give --format qubo");
  if (format == Format::sdpa) return solve_sdpa(run, file);
  if (is_model(format)) return solve_model(run, file, format);
  if (format == Format::uai) return solve_uai(run, file);
  if (format == Format::points)
    file.fail(
        "is not a max-cut, QUBO, LP, MPS, QPLIB, UAI or SDPA file; give --format, or use 'sdcut bisect' for "
        "points");

  run.plan({"labels.txt", "labels.csv"});
  if (format == Format::qubo) return solve_qubo_file(run, file);
  const NamedGraph graph = read_graph(file, format);
  if (!run.arguments.has("format")) run.note(file.name() + ": read as a graph for max-cut");
  const Settings settings =
      read_settings(run, as_values(read_start(run, graph.weights.rows(), graph.names), true));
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
