// Tables of numbers, with a header or without.
#pragma once

#include <sdcut/application.hpp>

#include "io/text/records.hpp"

namespace sdcut::app {

/// Finds the shape of a table: where its rows start, what its columns are called, and which hold numbers.
class Table {
 public:
  explicit Table(const File& file);

  /// In lower case, one for each column; empty without a header.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] std::size_t width() const { return numeric_.size(); }

  /// Whether the usual row has a number in this column.
  [[nodiscard]] bool row_has_number(std::size_t column) const { return numeric_.at(column); }

  /// The column with one of these names.
  [[nodiscard]] std::optional<std::size_t> find(std::initializer_list<std::string_view> names) const;

  /// The columns of numbers, less those whose header calls them an index, a name or a label, and a first one
  /// that counts the rows under any name but an x.
  [[nodiscard]] std::vector<std::size_t> coordinate_columns() const;

  /// Moves to the next row of data, which has been checked for its width.
  bool next();
  [[nodiscard]] Records& row() { return records_; }

  enum class NotFinite { refuse, keep };
  /// The chosen columns of all remaining rows.
  Points read(const std::vector<std::size_t>& columns, NotFinite not_finite = NotFinite::refuse);

  /// The number that stood alone above the rows, as in a PTS file.
  [[nodiscard]] std::optional<double> stated_count() const { return stated_count_; }

 private:
  [[nodiscard]] bool is_heading() const;
  void take_names_from_comment();
  void check_comment() const;

  Records records_;
  std::vector<std::string> names_;
  std::vector<bool> numeric_;
  std::optional<double> stated_count_;
  bool counted_ = false;  // The first of three or more columns goes up by one.
  bool at_first_row_ = true;
};

/// A column's name without its unit and its punctuation: "x" for "x (m)", "points0" for "points:0".
std::string bare_name(const std::string& header);

/// The columns, as a note to the user names them. The names may be empty.
std::string describe_columns(const std::vector<std::size_t>& columns, const std::vector<std::string>& names);

/// The columns in a list such as "x,y", "2,3" or "1-4", where numbers count from 1.
std::vector<std::size_t> choose_columns(const File& file, const std::string& list,
                                        const std::vector<std::string>& names, std::size_t width);

}  // namespace sdcut::app
