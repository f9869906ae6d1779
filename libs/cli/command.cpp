#include "cli/command.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/program_options.hpp>
#include <cmath>
#include <sstream>

#include "cli/suggest.hpp"
#include "io/text/text.hpp"

namespace sdcut::app {
namespace {

namespace po = boost::program_options;

constexpr unsigned kHelpWidth = 100;

std::vector<Flag> shared_flags(const Command& command) {
  std::vector<Flag> flags;
  if (command.solves) {
    flags = {
        {"output,o", "DIR",
         std::string("the folder for the results (required; made if it is missing)") +
             (command.writes_picture ? "; or NAME.png, for the cut-out alone" : "")},
        {"model", "NAME",
         fmt::format("default, {}{}or paper for the published formulation", fmt::join(command.models, ", "),
                     command.models.empty() ? "" : ", ")},
        {"method", "NAME", "auto (default); dual, the paper's algorithm; or a baseline: spectral, lowrank"},
        {"tolerance", "T", "stop when the bound is within T, relatively, of the relaxation's optimum"},
        {"sigma", "S", "hold the regularisation at S, in the paper's units"},
        {"exact", "", "tighten and branch until the answer is proved optimal, or the time limit"},
        {"gap", "G", "the same, but stop once the answer is within G of the bound, relatively: 0.01 is 1%"},
        {"absolute-gap", "G", "the same, in the objective's units"},
        {"node-limit", "N", "the same, but stop after N nodes"},
        {"time-limit", "SECONDS", "stop then, with the best answer so far and a valid bound"},
        {"max-iterations", "N", "stop the relaxation after N steps"},
        {"seed", "N", "the seed of every random choice (default 0)"},
        {"threads", "N", "default: all cores; the answer does not depend on it"},
        {"export-sdpa", "FILE", "also write the relaxation, for other SDP solvers"},
        {"trace", "FILE", "also write the solver's progress, step by step, as CSV"},
        {"quiet,q", "", "print errors only"}};
  }
  flags.insert(flags.end(), {{"json", "", "print one JSON object on standard output, and nothing else there"},
                             {"version", "", "print the version"},
                             {"help,h", "", "print this help"}});
  return flags;
}

po::options_description describe(const std::string& title, const std::vector<Flag>& flags) {
  po::options_description description(title, kHelpWidth);
  for (const Flag& flag : flags) {
    if (flag.value.empty()) {
      description.add_options()(flag.name.c_str(), flag.help.c_str());
    } else {
      description.add_options()(flag.name.c_str(), po::value<std::string>()->value_name(flag.value),
                                flag.help.c_str());
    }
  }
  return description;
}

std::string usage(const Command& command) {
  return fmt::format("Usage: sdcut {} {}{} [options]", command.name, command.operands,
                     command.solves ? " -o DIR" : "");
}

}  // namespace

std::optional<Arguments> Arguments::parse(const Command& command, const std::vector<std::string>& words) {
  po::options_description options(kHelpWidth);
  if (!command.flags.empty()) options.add(describe("Options", command.flags));
  options.add(describe("Common options", shared_flags(command)));
  const std::string see_help = fmt::format(" See 'sdcut {} --help'.", command.name);

  Arguments arguments;
  try {
    const int style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
    for (const po::option& option :
         po::command_line_parser(words).options(options).style(style).run().options) {
      if (option.position_key >= 0) {
        arguments.operands_.emplace_back(option.value[0]);
        continue;
      }
      const bool repeats = std::any_of(command.flags.begin(), command.flags.end(), [&](const Flag& flag) {
        return flag.repeats && flag.name == option.string_key;
      });
      if (arguments.has(option.string_key) && !repeats)
        throw UserError("--" + option.string_key + " is given twice");
      arguments.values_[option.string_key].push_back(option.value.empty() ? "" : option.value[0]);
    }
  } catch (const po::unknown_option& error) {
    std::vector<std::string> known;
    for (const auto& option : options.options()) known.push_back("--" + option->long_name());
    const std::string typed = error.get_option_name().substr(0, error.get_option_name().find('='));
    throw UserError(fmt::format("unknown option '{}'.{}{}", typed, suggestion(typed, known), see_help));
  } catch (const po::error& error) {
    throw UserError(error.what() + ("." + see_help));
  }

  if (arguments.has("help")) {
    std::ostringstream table;
    table << options;
    fmt::print("{}\n\n{}\n{}\nExamples:\n{}", usage(command), command.description, table.str(),
               command.examples);
    return std::nullopt;
  }
  if (arguments.has("version")) {
    fmt::print("sdcut {}\n", SDCUT_VERSION);
    return std::nullopt;
  }
  const std::size_t count = arguments.operands_.size();
  if (count < command.least_operands || count > command.most_operands) {
    throw UserError(fmt::format("expected {}, but got {} name{}.{}\n{}", command.operands, count,
                                count == 1 ? "" : "s", see_help, usage(command)));
  }
  if (command.solves && arguments.text("output").empty())
    throw UserError("say where the results go, with -o DIR." + see_help);
  return arguments;
}

std::vector<std::string> Arguments::all(const std::string& flag) const {
  return has(flag) ? values_.at(flag) : std::vector<std::string>();
}

std::string Arguments::text(const std::string& flag) const {
  return has(flag) ? values_.at(flag).back() : "";
}

std::optional<double> Arguments::number(const std::string& flag, double low, double high) const {
  if (!has(flag)) return std::nullopt;
  const auto value = parse_number(text(flag));
  if (!value || !(*value >= low && *value <= high)) {
    throw UserError(
        fmt::format("--{} needs a number from {} to {}, not {}", flag, low, high, excerpt(text(flag))));
  }
  return value;
}

std::optional<int> Arguments::integer(const std::string& flag, int low, int high) const {
  const auto value = number(flag, low, high);
  if (!value) return std::nullopt;
  if (*value != std::floor(*value))
    throw UserError(fmt::format("--{} needs a whole number, not {}", flag, excerpt(text(flag))));
  return static_cast<int>(*value);
}

std::size_t Arguments::choice(const std::string& flag, const std::vector<std::string>& choices) const {
  if (!has(flag)) return 0;
  const auto at = std::find(choices.begin(), choices.end(), lower_case(text(flag)));
  if (at == choices.end()) {
    throw UserError(fmt::format("--{} {} is not one of {}.{}", flag, text(flag), fmt::join(choices, ", "),
                                suggestion(text(flag), choices)));
  }
  return at - choices.begin();
}

std::vector<double> split_numbers(const std::string& flag, const std::string& value, std::size_t count,
                                  const std::string& form) {
  const auto separators = [](std::string text) {
    std::erase_if(text, [](char c) { return c != ',' && c != ':'; });
    return text;
  };
  std::vector<double> numbers;
  for (std::size_t start = 0; start <= value.size();) {
    const std::size_t end = std::min(value.find_first_of(",:", start), value.size());
    numbers.push_back(parse_number(trim(std::string_view(value).substr(start, end - start))).value_or(-1));
    start = end + 1;
  }
  if (numbers.size() != count || separators(value) != separators(form) ||
      !std::all_of(numbers.begin(), numbers.end(), [](double v) { return v >= 0 && v < 1e15; })) {
    throw UserError(fmt::format("--{} needs {}, not {}", flag, form, excerpt(value)));
  }
  return numbers;
}

}  // namespace sdcut::app
