#include "photo_cli/label_table.hpp"

#include <fmt/format.h>

#include "io/text/records.hpp"

namespace sdcut::app {

void LabelTable::add(const File& file, const std::vector<Label>& more) {
  for (Label label : more) {
    if (place_of(label.name) < labels.size()) continue;
    if (labels.size() == UINT8_MAX) file.fail("brings the labels to more than 255, which is the limit");
    const bool usual_color = label.color == label_color(label.value);
    while (
        std::any_of(labels.begin(), labels.end(), [&](const Label& own) { return own.value == label.value; }))
      label.value = label.value % UINT8_MAX + 1;
    if (usual_color) label.color = label_color(label.value);
    labels.push_back(label);
  }
  std::sort(labels.begin(), labels.end(), [](const Label& a, const Label& b) { return a.value < b.value; });
}

std::size_t LabelTable::place_of(const std::string& name) const {
  return std::find_if(labels.begin(), labels.end(),
                      [&](const Label& own) { return lower_case(own.name) == lower_case(name); }) -
         labels.begin();
}

void LabelTable::write(Output& output) const {
  std::string text = "value,name,color\n";
  for (const auto& [value, color, name] : labels)
    text +=
        fmt::format("{},{},\"#{:02x}{:02x}{:02x}\"\n", value, csv_cell(name), color[0], color[1], color[2]);
  if (!labels.empty()) output.write(kFileName, text);
}

std::vector<Label> read_label_table(const File& file) {
  Records rows(decode_text(file));
  if (!rows.next() || rows.names() != std::vector<std::string>{"value", "name", "color"})
    rows.fail("expected the header value,name,color");
  std::vector<Label> labels;
  while (rows.next()) {
    rows.expect_size(3, 3, "a value, a name and a colour");
    const auto value = static_cast<std::uint8_t>(rows.integer(0, 0, UINT8_MAX, "a label's value"));
    try {
      labels.push_back({value, parse_color(rows.text(2)), unguarded_cell(rows.text(1))});
    } catch (const UserError& error) {
      rows.fail(error.what());
    }
  }
  return labels;
}

}  // namespace sdcut::app
