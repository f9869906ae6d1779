// Text as people save it. Every text format is read through this.
#pragma once

#include <optional>

#include "io/file.hpp"

namespace sdcut::app {

/// The file without a byte-order mark, with UTF-16, UTF-32 and Windows-1252 turned into UTF-8, typographic
/// spaces and minus signs into plain ones, and lone carriage returns into line feeds. Refuses binary and
/// empty files.
File decode_text(const File& file);

/// Steps through the lines of a file.
class Lines {
 public:
  explicit Lines(File file) : file_(std::move(file)), rest_(file_.bytes()) {}

  bool next();
  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] long line_number() const { return number_; }
  /// What follows the current line.
  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] const File& file() const { return file_; }
  [[noreturn]] void fail(const std::string& cause) const { file_.fail(cause, number_); }

 private:
  File file_;
  std::string_view rest_, line_;
  long number_ = 0;
};

/// Reads the number that the text begins with, and returns its length; or 0, if there is none. One beyond a
/// double's range becomes infinite or 0.
std::size_t read_number(std::string_view text, double& value);
/// A whole cell as a number with a decimal point; "nan" and "inf" count as numbers.
std::optional<double> parse_number(std::string_view cell);

/// The text as one CSV cell that a spreadsheet keeps as text.
std::string csv_cell(std::string_view text);
/// A cell's text without the apostrophe that csv_cell may have put before it.
std::string unguarded_cell(std::string text);

}  // namespace sdcut::app
