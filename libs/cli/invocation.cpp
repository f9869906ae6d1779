#include "cli/invocation.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <csignal>

#include "io/problems/sdpa.hpp"
#include "io/text/text.hpp"
#include "numeric/parallel.hpp"
#include "proof/proof.hpp"

namespace sdcut::app {
namespace {

constexpr double kLeastTime = 1e-3;  // The solver takes only a positive limit.

std::atomic<bool> interrupt_flag = false;

void catch_signals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { interrupt_flag = true; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  action.sa_handler = SIG_IGN;  // A file size limit or a closed pipe then only fails the write.
  sigaction(SIGXFSZ, &action, nullptr);
  sigaction(SIGPIPE, &action, nullptr);
}

Path picture_named(const Path& output) {
  std::error_code ignored;
  return lower_case(output.extension().string()) == ".png" && !std::filesystem::is_directory(output, ignored)
             ? output.filename()
             : Path();
}

/// A closed pipe, or a full disk, under standard error must not cost the user the result.
void tell(const std::string& text) { std::fputs(text.c_str(), stderr); }

/// A file that is opened later would otherwise get the number of a closed standard stream, and its messages.
void fill_closed_streams() {
  for (int stream = 0; stream <= STDERR_FILENO; ++stream) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);
  }
}

/// The gap comes first, since that is what a status is worth.
std::string describe_bound(const Summary& summary, bool of_a_model) {
  if (summary.status == Status::infeasible) return "infeasible: the constraints cannot all hold";
  const std::map<Status, const char*> endings = {
      {Status::optimal, of_a_model ? "" : ", so the answer is optimal"},
      {Status::time_limit, " at the time limit"},
      {Status::iteration_limit, " at the iteration limit"},
      {Status::interrupted, " when it was interrupted"},
      {Status::gap_limit, ", as was asked for"},
      {Status::node_limit, " at the node limit"},
      {Status::memory_limit, " when the memory ran out"}};
  const std::string ending = endings.contains(summary.status) ? endings.at(summary.status) : "";
  const std::string bound = fmt::format(
      "bound {:.10g} ({}){}", summary.bound, to_string(summary.certificate),
      summary.nodes > 0 ? fmt::format(", {} node{}", summary.nodes, summary.nodes == 1 ? "" : "s") : "");
  if (std::isnan(summary.objective)) return fmt::format("no answer{}: {}", ending, bound);
  return fmt::format("gap {:.3g}%{}{}: objective {:.10g}, {}", 100 * summary.gap,
                     of_a_model ? " in the model's program" : "", ending, summary.objective, bound);
}

}  // namespace

Invocation::Invocation(const Command& command, Arguments arguments)
    : arguments(std::move(arguments)),
      picture(command.writes_picture ? picture_named(this->arguments.text("output")) : Path()),
      output(picture.empty() ? Path(this->arguments.text("output"))
                             : Path(this->arguments.text("output")).parent_path()),
      models_(command.models),
      models_the_world_(command.models_the_world) {
  models_.insert(models_.begin(), {"default", "paper"});
  hear_notes([this](const std::string& line) { remark(line); });
}

Invocation::~Invocation() { hear_notes({}); }

bool Invocation::interrupted() { return interrupt_flag; }

double Invocation::time_left() const {
  return std::max(
      arguments.number("time-limit", 1e-6, 1e9).value_or(std::numeric_limits<double>::infinity()) - seconds(),
      kLeastTime);
}

bool Invocation::out_of_time() const { return time_left() <= kLeastTime; }

File Invocation::open(const Path& path) {
  File file(path);
  output.protect(path);
  return file;
}

void Invocation::plan(const std::vector<std::string>& names) {
  for (const std::string& name : names) output.check(name);
  for (const char* flag : {"export-sdpa", "trace"}) {
    if (!arguments.has(flag)) continue;
    const Path path = std::filesystem::absolute(arguments.text(flag));
    output.check(path);
    for (const std::string& name : names) {
      if (path.lexically_normal() == std::filesystem::absolute(output.folder() / name).lexically_normal()) {
        throw UserError(fmt::format("--{} names {}, which is one of the results", flag, name));
      }
    }
  }
}

void Invocation::configure(Settings& settings) {
  read_seconds_ = seconds();
  Options& solver = settings.solver;
  settings.model = arguments.choice("model", models_) == 1 ? Model::paper : Model::standard;
  solver.method = static_cast<Method>(arguments.choice("method", {"auto", "dual", "spectral", "lowrank"}));
  tolerance_ = solver.tolerance = arguments.number("tolerance", 1e-14, 0.9).value_or(solver.tolerance);
  solver.sigma = arguments.number("sigma", 1e-12, 1e6);
  if (solver.sigma && (solver.method == Method::spectral || solver.method == Method::lowrank)) {
    throw UserError("--sigma has no meaning for --method " + arguments.text("method"));
  }
  solver.max_iterations =
      arguments.integer("max-iterations", 1, 2'000'000'000).value_or(solver.max_iterations);
  solver.seed = arguments.integer("seed", 0, std::numeric_limits<int>::max()).value_or(0);
  solver.gap = arguments.number("gap", 0, 0.999).value_or(0);
  solver.absolute_gap = arguments.number("absolute-gap", 0, 1e300).value_or(0);
  if (const auto nodes = arguments.integer("node-limit", 0, 2'000'000'000)) solver.node_limit = *nodes;
  solver.exact = arguments.has("exact") || arguments.has("gap") || arguments.has("absolute-gap") ||
                 arguments.has("node-limit");
  solver.time_limit = time_left();
  solver.interrupt = &interrupt_flag;
  solver.progress = [this](const Progress& progress) { return on_progress(progress); };
  if (arguments.has("export-sdpa"))
    settings.observe = [this](const Problem& problem) { exported_ = problem; };
}

bool Invocation::on_progress(const Progress& progress) {
  if (progress.stage == Stage::relax && arguments.has("trace")) {
    trace_ += fmt::format("{},{:.6f},{},{},{}\n", progress.iterations, progress.seconds, progress.relaxation,
                          progress.bound, progress.dual);
  }
  if (seconds() - last_shown_ > 0.1 &&
      progress.seconds > 0.1) {  // A solve that has just begun has nothing to tell.
    const bool branching = progress.stage == Stage::branch;
    const double value =
        std::isnan(progress.objective) && !branching ? progress.relaxation : progress.objective;
    const std::string bound = fmt::format("bound {:.7g}", progress.bound);
    show_progress(fmt::format(
        "{}: {}, {}", to_string(progress.stage),
        branching ? fmt::format("{} nodes", progress.nodes) : fmt::format("step {}", progress.iterations),
        std::isnan(value) ? "no answer yet, " + bound
                          : fmt::format("{} {:.7g}, {}, gap {:.2g}%", branching ? "answer" : "value", value,
                                        bound, 100 * relative_gap(value, progress.bound))));
  }
  return true;
}

void Invocation::clear_progress() {
  if (std::exchange(line_open_, false)) tell("\r\033[K");
}

void Invocation::show_progress(const std::string& line) {
  static const bool terminal = isatty(STDERR_FILENO) != 0;
  const std::scoped_lock hold(console_);
  if (arguments.has("quiet") || seconds() - last_shown_ < (terminal ? 0.1 : 1.0)) return;
  last_shown_ = seconds();
  clear_progress();
  tell(fmt::format("{}{}", line, terminal ? "" : "\n"));
  line_open_ = terminal;
}

void Invocation::note(const std::string& line) {
  const std::scoped_lock hold(console_);
  clear_progress();
  if (!arguments.has("quiet")) tell(fmt::format("{}\n", line));
}

void Invocation::remark(const std::string& line) {
  if (const std::scoped_lock hold(console_); !remarks_.insert(line).second) return;
  note(line);
}

void Invocation::print(const Json& json, const std::string& text) {
  clear_progress();
  if (arguments.has("json")) {
    fmt::print("{}\n", json.dump(2, ' ', false, Json::error_handler_t::replace));
  } else if (!arguments.has("quiet")) {
    fmt::print("{}", text);
  }
  if (std::fflush(stdout) != 0) throw UserError("cannot write to standard output");
}

int Invocation::finish(const Summary& found, const std::string& headline, bool acceptable) {
  if (exported_)
    output.write(std::filesystem::absolute(arguments.text("export-sdpa")), write_sdpa(*exported_));
  if (arguments.has("trace")) {
    output.write(std::filesystem::absolute(arguments.text("trace")),
                 "iteration,seconds,relaxation,bound,dual\n" + trace_);
  }
  output.commit();

  const Summary summary = interrupted() ? detail::stopped_by(found, Status::interrupted) : found;
  Json json = to_json(summary);
  json["tolerance"] = tolerance_;
  json["seconds"] = seconds();
  json["stages"] = {{"read", read_seconds_},
                    {"relax", summary.seconds.relax},
                    {"certify", summary.seconds.certify},
                    {"round", summary.seconds.round},
                    {"branch", summary.seconds.branch}};
  json.update(report);
  if (!remarks_.empty()) json["notes"] = remarks_;
  acceptable = acceptable && summary.status != Status::infeasible;
  if (!acceptable && (arguments.has("json") || arguments.has("quiet")))
    tell(fmt::format("sdcut: {}\n", headline));
  std::error_code ignored;
  const Path place = arguments.text("output");
  const bool wrote = std::filesystem::exists(place, ignored) && !std::filesystem::is_empty(place, ignored);
  print(json,
        fmt::format("{}\n{}\n{:.2f} s{}\n", headline, describe_bound(summary, models_the_world_), seconds(),
                    wrote && summary.status != Status::infeasible ? "; results in " + place.string() : ""));
  return interrupted() ? kInterrupted : acceptable ? kAnswered : kNoAnswer;
}

Json to_json(const Summary& summary) {
  const Regularized& regularized = summary.regularized;
  return {{"status", to_string(summary.status)},
          {"objective", summary.objective},
          {"bound", summary.bound},
          {"gap", summary.gap},
          {"certificate", to_string(summary.certificate)},
          {"relaxation", summary.relaxation},
          {"rank", summary.rank},
          {"iterations", summary.iterations},
          {"nodes", summary.nodes},
          {"regularized",
           {{"sigma", regularized.sigma},
            {"dual", regularized.dual},
            {"objective", regularized.objective},
            {"norm", regularized.norm}}}};
}

std::string_view model_name(Model model) {
  return model == Model::pretrained ? "pretrained" : model == Model::paper ? "paper" : "fast";
}

int run_command(const Command& command, int count, char** words, const std::function<int(Invocation&)>& run) {
  const auto complain = [&](const char* message, int status) {
    tell(
        fmt::format("{}sdcut {}: {}\n", isatty(STDERR_FILENO) != 0 ? "\r\033[K" : "", command.name, message));
    return status;
  };
  try {
    fill_closed_streams();
    auto arguments = Arguments::parse(command, {words + 1, words + count});
    if (!arguments) return kAnswered;
    if (command.solves) catch_signals();
    const detail::ThreadScope threads(arguments->integer("threads", 0, 4096).value_or(0));
    Invocation invocation(command, std::move(*arguments));
    Settings unused;
    if (command.solves) invocation.configure(unused);  // A bad flag is reported before any input is read.
    return run(invocation);
  } catch (const UserError& error) {
    return complain(error.what(), kBadInput);
  } catch (const std::invalid_argument& error) {
    return complain(error.what(), kBadInput);
  } catch (const std::filesystem::filesystem_error& error) {
    return complain((error.path1().string() + ": " + error.code().message()).c_str(), kBadInput);
  } catch (const std::bad_alloc&) {
    return complain("the problem does not fit in memory", kBadInput);
  } catch (const std::exception& error) {
    return complain(error.what(), kFailed);
  }
}

void write_labels(Output& output, const Vector& x, const std::vector<std::string>& names) {
  std::string table = "name,label\n";
  for (std::size_t i = 0; i < names.size(); ++i)
    table += csv_cell(names[i]) + (x[static_cast<Index>(i)] > 0 ? ",1\n" : ",0\n");
  names.empty() ? output.remove("labels.csv") : output.write("labels.csv", table);
  std::string lines;
  for (const double value : x) lines += value > 0 ? "1\n" : "0\n";
  output.write("labels.txt", lines);
}

}  // namespace sdcut::app
