#include <fmt/format.h>

#include <map>

#include "io/text/table.hpp"
#include "photo_io/scribbles.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

Mark click_side(Records& row, std::size_t column) {
  const std::string word = lower_case(row[column]);
  const double number = row.is_number(column) ? row.number(column) : 0.5;
  if (word == "foreground" || word == "fg" || number == 1) return kForeground;
  if (word == "background" || word == "bg" || number == 0 || number == 2 || number == -1) return kBackground;
  row.fail(fmt::format("the label {} is not one of foreground, fg, 1; or background, bg, 0, 2, -1",
                       excerpt(row[column])));
}

}  // namespace

Image read_clicks(const File& file, int width, int height) {
  Table table(file);
  const bool named = table.find({"x"}) && table.find({"y"});
  if (table.width() < 3 || (table.width() > 3 && !(named && table.find({"label"}))))
    file.fail("clicks need the columns x, y and label");
  const std::size_t x_column = named ? *table.find({"x"}) : 0;
  const std::size_t y_column = named ? *table.find({"y"}) : 1;
  const std::size_t label_column = table.find({"label"}).value_or(3 - x_column - y_column);

  Image marks = blank_image(width, height, 1);
  while (table.next()) {
    Records& row = table.row();
    const double x = row.finite(x_column);
    const double y = row.finite(y_column);
    if (x <= -0.5 || y <= -0.5 || x >= width || y >= height) {
      row.fail(fmt::format("the click ({}, {}) is outside the photo of {} x {} pixels", x, y, width, height));
    }
    std::uint8_t& pixel = marks.pixels[std::min<long>(std::lround(y), height - 1) * width +
                                       std::min<long>(std::lround(x), width - 1)];
    const Mark side = click_side(row, label_column);
    if (pixel != kUnmarked && pixel != side)
      row.fail(fmt::format("the pixel ({}, {}) is clicked for both sides", x, y));
    pixel = side;
  }
  return marks;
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
