// One run of a command: its arguments, its output folder, its progress and its report.
#pragma once

#include <functional>
#include <mutex>
#include <nlohmann/json.hpp>
#include <sdcut/application.hpp>

#include "cli/command.hpp"
#include "io/output.hpp"
#include "numeric/clock.hpp"

namespace sdcut::app {

using Json = nlohmann::ordered_json;

enum ExitStatus { kAnswered = 0, kFailed = 1, kBadInput = 2, kNoAnswer = 3, kInterrupted = 130 };

class Invocation {
 public:
  Invocation(const Command& command, Arguments arguments);
  ~Invocation();
  Invocation(const Invocation&) = delete;
  Invocation& operator=(const Invocation&) = delete;

  const Arguments arguments;
  const Path picture;  // The name of the one file that -o asks for; empty if it names a folder.
  Output output;
  Json report = Json::object();  // The command's own JSON fields.

  /// Opens an input, and protects it from being overwritten.
  File open(const Path& path);

  /// Checks that these files of the output folder, and those named by shared flags, can be written.
  void plan(const std::vector<std::string>& names);

  /// Applies the shared flags. Call it when the input is read, since the time limit counts from the start.
  void configure(Settings& settings);

  /// A line for the user, on standard error, unless --quiet.
  void note(const std::string& line);
  /// The same, but only once, and also among the JSON's notes.
  void remark(const std::string& line);
  /// A passing state: rewritten in place on a terminal, and a plain line now and then in a pipe.
  void show_progress(const std::string& line);

  /// Puts the files in place, prints the report, and returns the exit status. `headline` describes the
  /// answer.
  int finish(const Summary& found, const std::string& headline, bool acceptable = true);
  /// Prints the JSON with --json, and otherwise the text unless --quiet.
  void print(const Json& json, const std::string& text);

  /// Of the time limit; never quite zero.
  [[nodiscard]] double time_left() const;
  [[nodiscard]] bool out_of_time() const;
  [[nodiscard]] static bool interrupted();
  [[nodiscard]] double seconds() const { return clock_.seconds(); }

 private:
  bool on_progress(const Progress& progress);
  void clear_progress();

  std::vector<std::string> models_;
  bool models_the_world_;
  detail::Stopwatch clock_;
  double read_seconds_ = 0;
  double tolerance_ = 0;
  std::optional<Problem> exported_;
  std::string trace_;
  std::mutex console_;
  std::set<std::string> remarks_;
  double last_shown_ = 0;
  bool line_open_ = false;
};

/// The shared fields of the JSON.
Json to_json(const Summary& summary);

/// As the photo commands call it.
std::string_view model_name(Model model);

/// The whole of a main function: parses, runs, and turns errors into messages and exit statuses.
int run_command(const Command& command, int count, char** words, const std::function<int(Invocation&)>& run);

/// Writes labels.txt, with a 0 or a 1 on each line: whether the entry is positive. With names, labels.csv
/// too.
void write_labels(Output& output, const Vector& x, const std::vector<std::string>& names);

}  // namespace sdcut::app
