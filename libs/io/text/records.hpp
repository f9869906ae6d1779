// The rows and cells of a text file, in whichever dialect it was saved.
#pragma once

#include <cstdint>
#include <vector>

#include "io/text/text.hpp"

namespace sdcut::app {

/// Cells are parted by spaces, tabs, commas, semicolons or bars, whichever the file uses, and may be quoted.
/// Lines that start with #, % or // are comments, and so is the rest of a line from a #.
class Records {
 public:
  /// Takes decoded text, and works out its separator.
  explicit Records(const File& text);
  /// Goes on from the current line of a format whose separator is white space.
  explicit Records(Lines lines) : lines_(std::move(lines)) {}

  enum class Blank { skip, keep };
  /// Moves to the next row. At the end, returns false, or throws if the commas in numbers were ambiguous.
  bool next(Blank blank = Blank::skip);

  /// Moves to the first row that starts with a number, past any title and header, and returns the last of the
  /// rows that it passed. Throws if there is no such row.
  std::vector<std::string> skip_heading();

  [[nodiscard]] std::size_t size() const { return cells_.size(); }
  [[nodiscard]] std::string_view operator[](std::size_t i) const {
    return i < size() ? cells_[i] : std::string_view();
  }
  /// A cell as a name, in which a doubled quote stands for one.
  [[nodiscard]] std::string text(std::size_t i) const;
  /// The row's cells in lower case.
  [[nodiscard]] std::vector<std::string> names() const;

  [[nodiscard]] bool is_number(std::size_t i) const;
  /// Any number, NaN included.
  double number(std::size_t i);
  double finite(std::size_t i);
  /// A whole number within limits. `what` names it in a message.
  std::int64_t integer(std::size_t i, std::int64_t low, std::int64_t high, std::string_view what);
  void expect_size(std::size_t least, std::size_t most, std::string_view what) const;

  /// Whether the row ends in empty cells, which `size` does not count.
  [[nodiscard]] bool ends_empty() const { return ends_empty_; }

  /// The last comment that `next` passed on its way here, as a row without its mark.
  [[nodiscard]] std::optional<Records> comment_above() const;

  [[nodiscard]] bool parted_by_spaces() const { return separator_ == ' '; }
  [[nodiscard]] const Lines& lines() const { return lines_; }
  [[noreturn]] void fail(const std::string& cause) const { lines_.fail(cause); }

 private:
  void split(std::string_view line);

  Lines lines_;
  char separator_ = ' ';
  std::vector<std::string_view> cells_;
  bool ends_empty_ = false;
  std::optional<Lines> comment_;
  long point_line_ = 0;            // Where a number had a decimal point,
  long comma_line_ = 0;            // where one had a comma,
  bool comma_is_decimal_ = false;  // and whether some comma cannot have grouped thousands.
};

/// The numbers of a list that starts with its length at this cell; empty if there is no such list.
std::vector<double> list_at(const Records& row, std::size_t cell);

/// Whether a cell that is no number is a word, and not a damaged or missing number.
bool is_word(std::string_view cell);

}  // namespace sdcut::app
