// The labels of a whole folder.
#pragma once

#include "io/output.hpp"
#include "photo_io/marks.hpp"

namespace sdcut::app {

/// A name means the same in every file. A label keeps its first file's value, unless another has that.
class LabelTable {
 public:
  static constexpr const char* kFileName = "label_table.csv";

  void add(const File& file, const std::vector<Label>& more);
  /// Its place in the list; the list's size if it is not there.
  [[nodiscard]] std::size_t place_of(const std::string& name) const;
  /// As label_table.csv, of values, names and colours.
  void write(Output& output) const;

  std::vector<Label> labels;  // By their values.
};

/// Reads what LabelTable wrote.
std::vector<Label> read_label_table(const File& file);

}  // namespace sdcut::app
