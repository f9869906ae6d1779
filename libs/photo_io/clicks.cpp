// Tables of clicks.
#include <fmt/format.h>

#include "io/text/table.hpp"
#include "photo_io/marks.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

struct ClickColumns {
  ClickColumns(const File& file, const Table& table) {
    const auto across = table.find({"x", "col", "column", "axis1", "u", "px", "xpx", "xpixel", "pixelx",
                                    "xpct", "xpercent", "xnorm", "xrel", "xfraction", "left"});
    const auto down = table.find({"y", "row", "axis0", "v", "py", "ypx", "ypixel", "pixely", "ypct",
                                  "ypercent", "ynorm", "yrel", "yfraction", "top", "r"});
    const auto named_label = table.find({"label", "class", "side", "name", "category", "type"});
    const bool lettered = table.find({"r"}) && table.find({"c"});
    const bool named = down && (across || lettered);
    if (table.width() < 3 || (table.width() > 3 && !(named && named_label)) || table.find({"axis2"}))
      file.fail("clicks need the columns x, y and label; or row, col and label");
    if (named && !named_label && (table.find({"index"}) || table.find({""})))
      file.fail("has no column of labels");
    const std::size_t first = named_label == 0 || !table.row_has_number(0) ? 1 : 0;
    x = named ? across.value_or(table.find({"c"}).value_or(0)) : first;
    y = named ? *down : first + 1;
    label = named_label.value_or(3 - x - y);
    if (!named && !table.names().empty())
      file.note(
          fmt::format("'{}' is taken as x, across, and '{}' as y, down", table.names()[x], table.names()[y]));
    const std::string name = table.names().empty() ? "" : table.names()[x];
    const auto says = [&](const char* word) { return name.find(word) != std::string::npos; };
    units = says("%") || says("pct") || says("percent")   ? ClickUnits::percent
            : says("norm") || says("rel") || says("frac") ? ClickUnits::fractions
            : says("px") || says("pixel") || says("axis") ? ClickUnits::pixels
                                                          : ClickUnits::guess;
  }

  std::size_t x, y, label;
  ClickUnits units;
};

ClickUnits guess_units(const File& file, const std::vector<cv::Point2d>& places, int width, int height) {
  constexpr int kTinyPhoto = 8;
  constexpr int kPercent = 100;
  double furthest = 0;
  bool whole = true;
  for (const auto& [x, y] : places) {
    furthest = std::max({furthest, x, y});
    whole = whole && x == std::floor(x) && y == std::floor(y);
  }
  if (furthest <= 1 && !whole && std::min(width, height) > kTinyPhoto) {
    file.note(
        "every click lies between 0 and 1, so they are taken as fractions of the photo's size; --units "
        "pixels says otherwise");
    return ClickUnits::fractions;
  }
  if (furthest <= kPercent && std::min(width, height) > 2 * kPercent) {
    if (!whole)
      file.fail(
          "every click lies within 100 of the top left corner, so they could be pixels or percentages; say "
          "which with --units pixels or --units percent");
    file.note(
        "every click lies within 100 pixels of the top left corner; if they are percentages, give --units "
        "percent");
  }
  return ClickUnits::pixels;
}

}  // namespace

Scribbles read_clicks(const File& file, int width, int height, const Pens& pens) {
  Table table(file);
  const ClickColumns columns(file, table);
  std::vector<cv::Point2d> places;
  std::vector<std::pair<std::string, long>> names;
  while (table.next()) {
    Records& row = table.row();
    places.emplace_back(row.finite(columns.x), row.finite(columns.y));
    names.emplace_back(
        row.is_number(columns.label) ? fmt::format("{}", row.number(columns.label)) : row.text(columns.label),
        row.lines().line_number());
  }
  ClickUnits units = pens.units != ClickUnits::guess ? pens.units : columns.units;
  if (units == ClickUnits::guess) units = guess_units(file, places, width, height);
  const double whole = units == ClickUnits::percent ? 100 : 1;
  const cv::Point2d scale =
      units == ClickUnits::pixels ? cv::Point2d(1, 1) : cv::Point2d(width, height) / whole;

  Scribbles scribbles{blank_image(width, height, 1), "a table of clicks"};
  const std::vector<std::uint8_t> marks = assign_names(file, names, pens, scribbles);
  for (std::size_t k = 0; k < places.size(); ++k) {
    const auto [x, y] = places[k];
    const double edge = units == ClickUnits::pixels ? 0 : 1e-6;
    if (x * scale.x <= -0.5 || y * scale.y <= -0.5 || x * scale.x >= width + edge ||
        y * scale.y >= height + edge)
      file.fail(fmt::format("the click ({}, {}) is outside the photo of {} x {} pixels", x, y, width, height),
                names[k].second);
    std::uint8_t& pixel =
        scribbles.marks.pixels[std::min<long>(std::lround(y * scale.y), height - 1) * width +
                               std::min<long>(std::lround(x * scale.x), width - 1)];
    if (pixel != kUnmarked && pixel != marks[k])
      file.fail(fmt::format("the pixel ({}, {}) is clicked for both sides", x, y), names[k].second);
    pixel = marks[k];
  }
  return scribbles;
}

}  // namespace sdcut::app
