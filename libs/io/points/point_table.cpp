#include "io/points/point_table.hpp"

#include <fmt/format.h>

#include <numeric>
#include <set>

#include "io/npy.hpp"
#include "io/text/table.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

using Columns = std::vector<std::size_t>;

constexpr Index kLeastRows = 5;         // Before a pattern in a column is taken for more than chance.
constexpr double kEarliestEpoch = 1e8;  // No map has coordinates this large, and clocks do.

/// Looks at the first column, row by row, for as long as it could be something other than a coordinate.
class FirstColumn {
 public:
  /// `fractions` is how many of the next three cells are no whole numbers. Returns whether more rows matter.
  bool add(double value, int fractions) {
    const double step = value - last_;
    if (rows_++ > 0) {
      least_step_ = std::min(least_step_, step);
      most_step_ = std::max(most_step_, step);
    }
    last_ = value;
    least_ = std::min(least_, value);
    whole_ = whole_ && value == std::floor(value);
    fractions_ += fractions;
    return least_step_ >= 0 || least_ > kEarliestEpoch ||
           (whole_ && least_ >= 0 && (rows_ < 50 || fractions_ > rows_));
  }

  /// Whether to leave it out.
  [[nodiscard]] bool judge(const File& file, Index width) const {
    if (rows_ < kLeastRows || width < 3 || (least_step_ == 0 && most_step_ == 0)) return false;
    const bool counts = least_step_ == 1 && most_step_ == 1;
    const bool others_fractional = 10 * fractions_ > 8 * rows_ * std::min<Index>(3, width - 1);
    const bool numbers = counts || (whole_ && least_step_ > 0 && others_fractional && width > 3);
    if (numbers || (least_ > kEarliestEpoch && width > 3)) {
      file.note(fmt::format("the first column {}, so it is left out; --columns chooses others",
                            numbers ? "numbers the rows" : "looks like a clock"));
      return true;
    }
    const bool ticks = least_step_ > 0 && most_step_ < 1.5 * least_step_;
    if (width > 3 && (ticks || (whole_ && least_ >= 0 && others_fractional))) {
      file.fail(
          fmt::format("the first column could be x, or {}; say which are the coordinates, as with --columns "
                      "2-4 or --columns 1-3",
                      ticks ? "a time, since it rises evenly"
                            : "an intensity or a label, since it alone has whole numbers"));
    }
    if (width > 3 && least_step_ >= 0)
      file.note(
          "the first column never falls, and is taken as a coordinate; if it is a time, give --columns 2-4");
    return false;
  }

 private:
  Index rows_ = 0, fractions_ = 0;
  double last_ = 0, least_ = HUGE_VAL, least_step_ = HUGE_VAL, most_step_ = -HUGE_VAL;
  bool whole_ = true;
};

template <class Cell>
int count_fractions(std::size_t width, const Cell& cell) {
  int count = 0;
  for (std::size_t k = 1; k < std::min<std::size_t>(width, 4); ++k)
    count += static_cast<int>(cell(k) != std::floor(cell(k)));
  return count;
}

bool leaves_first_out(const File& file, Table table, const Columns& columns) {
  FirstColumn first;
  const auto cell = [&](std::size_t k) {
    return table.row().is_number(columns[k]) ? table.row().number(columns[k]) : 0;
  };
  while (table.next()) {
    if (!first.add(cell(0), count_fractions(columns.size(), cell))) return false;
  }
  return first.judge(file, std::ssize(columns));
}

/// 0, 1 or 2 for a name such as x, "X (m)", Points:0, field.x, pos_x or easting; else -1.
int axis_of(const std::string& header) {
  const std::string name = bare_name(header);
  for (int axis = 0; axis < 3; ++axis) {
    const std::string letter(1, static_cast<char>('x' + axis));
    if (name == letter) return axis;
    for (const std::string stem :
         {"point", "points", "field", "fieldpoint", "fieldposition", "fieldposeposition", "pos", "position",
          "coord", "coords", "coordinate", "coordinates", "location", "loc", "vertex", "center", "centre",
          "centroid"}) {
      const bool numbered =
          (stem == "points" || stem == "coordinates") && name == stem + std::to_string(axis);
      if (name == stem + letter || name == letter + stem || numbered) return axis;
    }
    for (const char* unit : {"m", "mm", "cm", "ft", "um", "px"}) {
      if (name == letter + unit && header.size() > name.size()) return axis;
    }
  }
  return -1;
}

Columns named_axes(const Table& table) {
  std::array<std::optional<std::size_t>, 3> axes = {table.find({"x"}), table.find({"y"}), table.find({"z"})};
  for (std::size_t i = 0; i < table.names().size(); ++i) {
    if (const int axis = axis_of(table.names()[i]); axis >= 0 && !axes.at(axis)) axes.at(axis) = i;
  }
  if (!axes[0] && !axes[1]) {
    axes = {table.find({"easting", "east"}), table.find({"northing", "north"}),
            table.find({"z", "elevation", "height", "elev"})};
    if (!axes[2] && table.coordinate_columns().size() != 2) return {};
  }
  if (!axes[0] || !axes[1]) return {};
  return axes[2] ? Columns{*axes[0], *axes[1], *axes[2]} : Columns{*axes[0], *axes[1]};
}

bool is_no_coordinate(const std::string& header) {
  constexpr std::array kNames = {"time",        "timestamp",    "stamp", "gpstime", "times", "intensity",
                                 "reflectance", "reflectivity", "ring",  "frame",   "seq"};
  const std::string name = bare_name(header);
  return std::find(kNames.begin(), kNames.end(), name) != kNames.end();
}

Columns guess_columns(const File& file, const Table& table, PointKind kind) {
  Columns axes = named_axes(table);
  if (kind == PointKind::positions && !axes.empty()) return axes;
  Columns columns = table.coordinate_columns();
  if (table.names().empty() && columns[0] == 0 && leaves_first_out(file, table, columns))
    columns.erase(columns.begin());
  Columns kept = columns;
  if (!table.names().empty())
    std::erase_if(kept, [&](std::size_t i) { return is_no_coordinate(table.names()[i]); });
  return kept.size() >= 2 && (!axes.empty() || kind == PointKind::positions) ? kept : columns;
}

/// By name; or, without a header, where such files keep them: after x y z, or after the intensity in a PTS.
Columns color_columns(const Table& table, std::size_t last_axis) {
  const auto red = table.find({"r", "red"});
  const auto green = table.find({"g", "green"});
  const auto blue = table.find({"b", "blue"});
  if (red && green && blue) return {*red, *green, *blue};
  if (!table.names().empty() || table.width() < last_axis + 4 ||
      table.coordinate_columns().size() != table.width())
    return {};
  const std::size_t first = last_axis + (table.stated_count() && table.width() == 7 ? 2 : 1);
  return first + 3 <= table.width() ? Columns{first, first + 1, first + 2} : Columns{};
}

void fit_dimension(const File& file, Columns& columns, bool chosen) {
  if (columns.size() < 2 || (chosen && columns.size() > 3))
    file.fail(chosen ? "--columns must name two or three"
                     : "has one column of numbers, and points need two or three");
  columns.resize(std::min<std::size_t>(columns.size(), 3));
}

/// From a column that is called so, or else from the first one of words.
std::vector<std::string> read_names(Table table) {
  std::optional<std::size_t> column = table.find({"name", "point", "id", "target", "label", "station", "pt"});
  for (std::size_t k = 0; k < table.width() && !column; ++k) column = table.row_has_number(k) ? column : k;
  std::vector<std::string> names;
  while (column && std::ssize(names) <= kMostSetPoints && table.next())
    names.push_back(table.row().text(*column));
  const std::set<std::string> distinct(names.begin(), names.end());
  return distinct.size() == names.size() && std::ssize(names) <= kMostSetPoints && !distinct.contains("")
             ? names
             : std::vector<std::string>();
}

PointTable read_array(const File& file, PointKind kind, const std::string& chosen) {
  Points all = read_npy_matrix(file);
  if (kind == PointKind::positions && all.rows() <= 3 && all.cols() > 9) {
    file.note(
        fmt::format("the array is {} x {}, so each column is taken as a point", all.rows(), all.cols()));
    all.transposeInPlace();
  }
  const auto width = static_cast<std::size_t>(all.cols());
  Columns columns(width);
  std::iota(columns.begin(), columns.end(), 0);
  FirstColumn first;
  Index row = 0;
  while (row < all.rows() &&
         first.add(all(row, 0), count_fractions(width, [&](Index k) { return all(row, k); })))
    ++row;
  if (!chosen.empty()) {
    columns = choose_columns(file, chosen, {}, width);
  } else if (row == all.rows() && first.judge(file, all.cols())) {
    columns.erase(columns.begin());
  }
  if (kind == PointKind::positions) fit_dimension(file, columns, !chosen.empty());
  PointTable result{all(Eigen::indexing::all, columns), {}, describe_columns(columns, {}), all.cols()};
  if (kind == PointKind::features && !(result.points.array().abs() <= 1e100).all())
    file.fail("the array has a value that is not finite, or beyond 1e100");
  return result;
}

}  // namespace

PointTable read_point_table(const File& file, PointKind kind, const std::string& chosen) {
  if (is_npy(file)) return read_array(file, kind, chosen);
  Table table(file);
  if (kind == PointKind::any) {
    const std::size_t count = guess_columns(file, table, PointKind::features).size();
    kind = count == 2 || count == 3 || named_axes(table).size() == 3 ? PointKind::positions
                                                                     : PointKind::features;
  }
  Columns columns = chosen.empty() ? guess_columns(file, table, kind)
                                   : choose_columns(file, chosen, table.names(), table.width());
  const auto width = static_cast<Index>(table.width());
  if (kind == PointKind::features)
    return {table.read(columns), {}, describe_columns(columns, table.names()), width};
  fit_dimension(file, columns, !chosen.empty());
  const Index dimension = std::ssize(columns);
  const std::string words = describe_columns(columns, table.names());
  for (const std::size_t column :
       dimension == 3 || !table.names().empty() ? color_columns(table, columns.back()) : Columns())
    columns.push_back(column);
  std::vector<std::string> names = read_names(table);
  Points values = table.read(columns, Table::NotFinite::keep);
  if (values.cols() == dimension) return {std::move(values), {}, words, width, std::move(names)};
  return {values.leftCols(dimension), values.rightCols(3), words, width, std::move(names)};
}

}  // namespace sdcut::app
