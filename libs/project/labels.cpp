#include "project/labels.hpp"

#include <fmt/format.h>

#include "io/text/text.hpp"
#include "project/nesting.hpp"

namespace sdcut::app {
namespace {

constexpr int kProjectVersion = 1;

bool means_background(const std::string& name) {
  return !parse_number(name) && side_named(lower_case(name)) == kBackground;
}

/// On one line, since the exported lists have a name on each.
std::string tidy_name(std::string name) {
  std::replace_if(
      name.begin(), name.end(), [](unsigned char letter) { return letter < ' '; }, ' ');
  return std::string(trim(name));
}

std::string checked_name(const std::string& given) {
  const std::string name = tidy_name(given);
  if (name.empty() || name.size() > LabelList::kLongestName)
    throw std::invalid_argument(
        fmt::format("a label needs a name of 1 to {} letters", LabelList::kLongestName));
  if (means_background(name))
    throw std::invalid_argument(excerpt(name) + " stands for what has no label, so it cannot name one");
  return name;
}

}  // namespace

std::string color_text(const Color& color) {
  return fmt::format("#{:02x}{:02x}{:02x}", color[0], color[1], color[2]);
}

Color color_from_text(const std::string& text) {
  if (text.size() != 7 || text[0] != '#' ||
      text.find_first_not_of("0123456789abcdefABCDEF", 1) != std::string::npos)
    throw std::invalid_argument("a colour is not #RRGGBB");
  return parse_color(text);
}

LabelList::LabelList(const File& project_json) {
  try {
    const Json json =
        project_json.blame([&] { return Json::parse(project_json.bytes(), refuse_deep_nesting); });
    if (json.at("version") != kProjectVersion) project_json.fail("was written by another version of sdcut");
    for (const Json& label : json.at("labels")) {
      const double number = label.at("value");
      const auto value = static_cast<std::uint8_t>(std::clamp<double>(number, 1, kHighestValue));
      if (value != number || labels_.contains(value))
        project_json.fail(fmt::format("its labels need different values from 1 to {}", kHighestValue));
      const Color color = project_json.blame([&] { return color_from_text(label.at("color")); });
      labels_[value] = {{value, color, tidy_name(label.at("name"))}, label.value("removed", false)};
    }
    const Json adopted = json.value("adopted", Json::object());
    for (const auto& entry : adopted.items()) {
      const double value = entry.value();
      if (value >= 1 && value <= kHighestValue && labels_.contains(static_cast<int>(value)))
        adopted_[entry.key()] = static_cast<int>(value);
    }
  } catch (const Json::exception& error) {
    project_json.fail(std::string("is not a list of labels, or is damaged: ") + error.what());
  }
}

LabelList::Listed* LabelList::named(const std::string& name) {
  for (auto& [value, label] : labels_) {
    if (lower_case(label.name) == lower_case(name)) return &label;
  }
  return nullptr;
}

int LabelList::append(Label label) {
  const bool usual_color = label.color == label_color(label.value);
  if (label.value > kHighestValue || labels_.contains(label.value)) label.value = 1;
  while (labels_.contains(label.value)) ++label.value;
  if (label.value > kHighestValue)
    throw std::invalid_argument(fmt::format("a project can have {} labels at the most", kHighestValue));
  if (usual_color) label.color = label_color(label.value);
  labels_[label.value] = {label};
  return label.value;
}

void LabelList::add(const std::string& name) {
  const std::string own = checked_name(name);
  Listed* const known = named(own);
  if (known == nullptr) return void(append({1, label_color(1), own}));
  if (!known->removed) throw std::invalid_argument("there is a label " + excerpt(own) + " already");
  known->removed = false;
}

void LabelList::change(int value, const Json& fields) {
  Listed label = labels_.at(value);
  if (fields.contains("name")) label.name = checked_name(fields.at("name"));
  if (const Listed* other = named(label.name); other != nullptr && other->value != value)
    throw std::invalid_argument(
        fmt::format("there is a {}label {} already", other->removed ? "removed " : "", excerpt(label.name)));
  if (fields.contains("color")) label.color = color_from_text(fields.at("color"));
  if (fields.value("removed", false) && !label.removed && in_use().size() == 1)
    throw std::invalid_argument("a project needs one label; add another before you remove this one");
  label.removed = fields.value("removed", label.removed);
  labels_[value] = label;
}

int LabelList::adopt(const Label& foreign) {
  std::string name = tidy_name(foreign.name);
  if (foreign.value == 0 || means_background(name)) return 0;
  if (name.empty()) name = fmt::format("Label {}", foreign.value);
  if (!adopted_.contains(lower_case(name))) {
    const Listed* known = named(name);
    const int value = known != nullptr ? known->value : append({foreign.value, foreign.color, name});
    adopted_[lower_case(name)] = value;
  }
  return adopted_[lower_case(name)];
}

std::vector<Label> LabelList::in_use() const {
  std::vector<Label> labels;
  for (const auto& [value, label] : labels_) {
    if (!label.removed) labels.push_back(label);
  }
  return labels;
}

std::vector<Color> LabelList::palette() const {
  std::vector<Color> colors(kHighestValue + 1);
  for (const auto& [value, label] : labels_) colors[value] = label.color;
  return colors;
}

Json LabelList::to_json() const {
  Json labels = Json::array();
  for (const auto& [value, label] : labels_)
    labels.push_back({{"value", value},
                      {"name", label.name},
                      {"color", color_text(label.color)},
                      {"removed", label.removed}});
  return {{"version", kProjectVersion}, {"labels", labels}, {"adopted", adopted_}};
}

}  // namespace sdcut::app
