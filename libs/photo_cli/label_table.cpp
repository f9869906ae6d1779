#include "photo_cli/label_table.hpp"

#include <fmt/format.h>

#include "io/text/text.hpp"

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
  if (!labels.empty()) output.write("label_table.csv", text);
}

}  // namespace sdcut::app
