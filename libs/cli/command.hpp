// A command's flags, its help text, and the words that the user gave it.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/file.hpp"

namespace sdcut::app {

struct Flag {
  std::string name;   // "output,o" also gives -o.
  std::string value;  // What its value is called; empty for a switch.
  std::string help;
  bool repeats = false;
};

struct Command {
  std::string name;
  std::string operands;
  std::size_t least_operands = 1;
  std::size_t most_operands = 1;
  std::string description;
  std::string examples;
  std::vector<Flag> flags{};
  bool solves = true;                 // Whether it takes the flags that all solving commands share.
  std::vector<std::string> models{};  // What --model takes besides default and paper.
  bool writes_picture = false;        // Whether -o may name one PNG file in place of a folder.
  bool models_the_world =
      false;  // Whether its program only stands for what the user wants, as of a photo or a scan.
};

class Arguments {
 public:
  /// Throws UserError for bad usage. Prints the help or the version, and returns nothing, if they were asked
  /// for.
  static std::optional<Arguments> parse(const Command& command, const std::vector<std::string>& words);

  [[nodiscard]] const std::vector<Path>& operands() const { return operands_; }
  [[nodiscard]] bool has(const std::string& flag) const { return values_.contains(flag); }
  /// Empty if the flag was not given.
  [[nodiscard]] std::string text(const std::string& flag) const;
  [[nodiscard]] std::vector<std::string> all(const std::string& flag) const;

  /// Nothing if the flag was not given. Throws if the value is not a number between the limits.
  [[nodiscard]] std::optional<double> number(const std::string& flag, double low, double high) const;
  [[nodiscard]] std::optional<int> integer(const std::string& flag, int low, int high) const;

  /// The position of the value among the choices; 0 if the flag was not given.
  [[nodiscard]] std::size_t choice(const std::string& flag, const std::vector<std::string>& choices) const;

 private:
  std::vector<Path> operands_;
  std::map<std::string, std::vector<std::string>> values_;
};

/// The numbers in a value such as "1:2" or "10,20,30". Throws unless there are `count`, all finite and not
/// negative.
std::vector<double> split_numbers(const std::string& flag, const std::string& value, std::size_t count,
                                  const std::string& form);

}  // namespace sdcut::app
