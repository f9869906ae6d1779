#include "photo_io/marks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <opencv2/imgproc.hpp>
#include <set>

#include "io/text/text.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

/// Names that are all numbers from 1 to 255 keep them as their values. Others count from 1 in alphabetical
/// order.
std::vector<Label> labels_named(const std::map<std::string, std::string>& spellings) {
  std::vector<Label> labels;
  const bool numbered = std::all_of(spellings.begin(), spellings.end(), [](const auto& name) {
    const double value = parse_number(name.first).value_or(-1);
    return value >= 0 && value <= 255 && value == std::floor(value);
  });
  for (const auto& [name, spelling] : spellings) {
    const int value = numbered ? static_cast<int>(*parse_number(name)) : static_cast<int>(labels.size()) + 1;
    labels.push_back({static_cast<std::uint8_t>(value), label_color(value), spelling});
  }
  std::stable_sort(labels.begin(), labels.end(),
                   [](const Label& a, const Label& b) { return a.value < b.value; });
  return labels;
}

}  // namespace

Mark side_named(const std::string& name) {
  static const std::set<std::string> foreground = {"foreground", "fg",   "1",      "object", "positive",
                                                   "pos",        "true", "inside", "include"};
  static const std::set<std::string> background = {
      "background",     "bg",       "0",   "2",     "-1",      "_background_",
      "__background__", "negative", "neg", "false", "outside", "exclude"};
  return foreground.contains(name) ? kForeground : background.contains(name) ? kBackground : kUnmarked;
}

std::vector<std::uint8_t> assign_names(const File& file,
                                       const std::vector<std::pair<std::string, long>>& names_and_lines,
                                       const Pens& pens, Scribbles& scribbles) {
  std::map<std::string, std::string> spellings;
  for (const auto& [name, line] : names_and_lines) {
    if (trim(name).empty()) file.fail("a mark has no label", line);
    spellings.try_emplace(lower_case(trim(name)), trim(name));
    if (spellings.size() > kMostLabels)
      file.fail(fmt::format("has more than {} labels, which is the limit", kMostLabels), line);
  }
  std::array<std::vector<std::string>, 3> sides;
  for (const auto& [name, spelling] : spellings) sides.at(side_named(name)).push_back(name);
  const std::size_t kinds = sides[kUnmarked].size() + std::min<std::size_t>(sides[kForeground].size(), 1) +
                            std::min<std::size_t>(sides[kBackground].size(), 1);
  // One stray word among foreground and background is a slip, not a third label.
  const bool slip =
      sides[kUnmarked].size() == 1 && !sides[kForeground].empty() && !parse_number(sides[kUnmarked][0]);
  if (pens.labels || (kinds >= 3 && !slip)) scribbles.labels = labels_named(spellings);
  const bool names_object = sides[kUnmarked].size() == 1 && sides[kForeground].empty() &&
                            (!sides[kBackground].empty() || names_and_lines[0].second == 0);
  if (scribbles.labels.empty() && names_object)
    scribbles.form += fmt::format(", with {} as the foreground", excerpt(sides[kUnmarked][0]));

  scribbles.names_its_sides = true;
  std::vector<std::uint8_t> marks;
  for (const auto& [name, line] : names_and_lines) {
    const std::string word = lower_case(trim(name));
    const auto label = std::find_if(scribbles.labels.begin(), scribbles.labels.end(),
                                    [&](const Label& own) { return lower_case(own.name) == word; });
    const Mark side = side_named(word) == kUnmarked && names_object ? kForeground : side_named(word);
    if (label == scribbles.labels.end() && side == kUnmarked)
      file.fail(fmt::format("the label {} is not one of foreground, fg, 1; or background, bg, 0, 2, -1. With "
                            "--labels, each name is a label of its own",
                            excerpt(name)),
                line);
    marks.push_back(label == scribbles.labels.end()
                        ? std::uint8_t{side}
                        : static_cast<std::uint8_t>(label - scribbles.labels.begin() + 1));
  }
  return marks;
}

std::string Scribbles::describe() const {
  if (labels.empty())
    return fmt::format("read as {}: {} foreground and {} background marks", form, foreground, background);
  std::vector<std::string> names;
  names.reserve(labels.size());
  for (const Label& label : labels) names.push_back(label.name);
  return fmt::format("read as {}: {} labels ({})", form, labels.size(), fmt::join(names, ", "));
}

Scribbles read_scribbles(const File& file, const Photo& photo, const Pens& pens) {
  const bool picture = is_image(file) || has_image_extension(file.name());
  const bool json = !picture && trim(decode_text(file).bytes()).starts_with('{');
  Scribbles scribbles = picture ? read_strokes(file, photo, pens)
                                : (json || file.extension() == ".json" ? read_labelme : read_clicks)(
                                      file, photo.width, photo.height, pens);
  const auto& pixels = scribbles.marks.pixels;
  scribbles.foreground = std::count(pixels.begin(), pixels.end(), kForeground);
  scribbles.background = std::count(pixels.begin(), pixels.end(), kBackground);
  return scribbles;
}

// Hues a golden angle apart, in three strengths.
Color label_color(int value) {
  constexpr double kGoldenAngle = 137.508;
  constexpr std::array<std::pair<float, float>, 3> kStrengths = {
      {{0.85F, 0.92F}, {0.9F, 0.62F}, {0.45F, 0.98F}}};
  const auto [saturation, brightness] = kStrengths.at((value + 254) % 255 / 8 % 3);
  cv::Mat3f color(1, 1,
                  cv::Vec3f(static_cast<float>(std::fmod(kGoldenAngle * (value - 1) + 360, 360)), saturation,
                            brightness));
  cv::cvtColor(color, color, cv::COLOR_HSV2RGB);
  const cv::Vec3b bytes = color(0, 0) * 255;
  return {bytes[0], bytes[1], bytes[2]};
}

Color parse_color(const std::string& text) {
  const std::map<std::string, Color> names = {
      {"red", {255, 0, 0}},       {"green", {0, 255, 0}},    {"blue", {0, 0, 255}},
      {"white", {255, 255, 255}}, {"black", {0, 0, 0}},      {"cyan", {0, 255, 255}},
      {"magenta", {255, 0, 255}}, {"yellow", {255, 255, 0}}, {"orange", {255, 128, 0}}};
  const std::string word = lower_case(trim(text));
  if (names.contains(word)) return names.at(word);
  const std::string digits = word.substr(word.starts_with('#') ? 1 : 0);
  const bool hex = digits.size() == 6 && digits.find_first_not_of("0123456789abcdef") == std::string::npos;
  const auto commas = std::count(word.begin(), word.end(), ',');
  Color color{};
  std::size_t start = 0;
  for (std::size_t c = 0; c < 3; ++c) {
    const std::size_t end = word.find(',', start);
    const double value = hex ? std::stoi(digits.substr(2 * c, 2), nullptr, 16)
                             : parse_number(trim(word.substr(start, end - start))).value_or(-1);
    if (!(value >= 0 && value <= 255) || (commas != 0 && commas != 2)) {
      throw UserError(excerpt(text) + " is not a colour; give a name such as red, or #RRGGBB, or R,G,B");
    }
    color.at(c) = static_cast<std::uint8_t>(value);
    start = end + 1;
  }
  return color;
}

}  // namespace sdcut::app
