#include "io/clouds/clouds.hpp"

#include <fmt/format.h>

#include <map>

#include "io/binary.hpp"
#include "io/text/table.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

using CloudReader = Cloud (*)(const File&);

std::vector<std::size_t> position_columns(const File& file, const Table& table) {
  const auto x = table.find({"x", "easting"});
  const auto y = table.find({"y", "northing"});
  const auto z = table.find({"x"}) ? table.find({"z"}) : table.find({"z", "elevation", "height"});
  if (x && y && z) return {*x, *y, *z};
  if (x && y && table.find({"x"})) return {*x, *y};
  std::vector<std::size_t> columns = table.coordinate_columns();
  if (x && y && columns.size() == 2) return {*x, *y};
  if (columns.size() < 2) file.fail("has one column of numbers, and points need two or three");
  columns.resize(std::min<std::size_t>(columns.size(), 3));
  return columns;
}

/// By name; or, without a header, where such files keep them: after x y z, or after the intensity in a PTS.
std::vector<std::size_t> color_columns(const Table& table) {
  const auto red = table.find({"r", "red"});
  const auto green = table.find({"g", "green"});
  const auto blue = table.find({"b", "blue"});
  if (red && green && blue) return {*red, *green, *blue};
  if (!table.names().empty() || table.width() < 6 || table.coordinate_columns().size() != table.width())
    return {};
  return table.stated_count() && table.width() == 7 ? std::vector<std::size_t>{4, 5, 6}
                                                    : std::vector<std::size_t>{3, 4, 5};
}

Cloud read_point_table(const File& file) {
  Table table(file);
  std::vector<std::size_t> columns = position_columns(file, table);
  const auto dimension = static_cast<int>(columns.size());
  const std::string chosen = table.width() > 2 ? table.describe(columns) : "";
  for (const std::size_t column : color_columns(table)) columns.push_back(column);
  const Points values = table.read(columns, Table::NotFinite::keep);
  const auto extra = values.rightCols(values.cols() - dimension).array();
  const bool colored = extra.size() > 0 && (extra >= 0 && extra <= 255 && extra == extra.floor()).all() &&
                       extra.maxCoeff() > 1;
  CloudBuilder cloud(file);
  for (Index i = 0; i < values.rows(); ++i) {
    cloud.add(values(i, 0), values(i, 1), dimension == 3 ? values(i, 2) : 0);
    if (colored) cloud.paint(extra(i, 0), extra(i, 1), extra(i, 2));
  }
  Cloud result = cloud.finish("table", dimension);
  result.columns = chosen;
  return result;
}

CloudReader reader_for(const File& file) {
  const std::string start = lower_case(file.bytes().substr(0, 8));
  if (start.starts_with("ply\n") || start.starts_with("ply\r")) return read_ply;
  if (start.starts_with("# .pcd")) return read_pcd;
  const std::map<std::string, CloudReader> readers = {
      {".ply", read_ply}, {".pcd", read_pcd},         {".obj", read_obj},        {".off", read_off},
      {".stl", read_stl}, {".xyz", read_point_table}, {".pts", read_point_table}};
  const auto known = readers.find(file.extension());
  return known != readers.end() ? known->second : nullptr;
}

}  // namespace

bool is_cloud(const File& file) { return reader_for(file) != nullptr; }

Cloud read_cloud(const File& file) {
  if (file.bytes().empty()) file.fail("the file is empty");
  return is_cloud(file) ? reader_for(file)(file) : read_point_table(file);
}

std::string write_ply(const Points& points, const std::vector<Color>& colors) {
  std::string ply = fmt::format(
      "ply\nformat binary_{}_endian 1.0\nelement vertex {}\nproperty double x\nproperty double y\nproperty "
      "double z\n{}end_header\n",
      std::endian::native == std::endian::little ? "little" : "big", points.rows(),
      colors.empty() ? "" : "property uchar red\nproperty uchar green\nproperty uchar blue\n");
  ply.reserve(ply.size() + 27 * points.rows());
  for (Index i = 0; i < points.rows(); ++i) {
    const std::array<double, 3> point = {points(i, 0), points(i, 1), points.cols() > 2 ? points(i, 2) : 0};
    ply.append(reinterpret_cast<const char*>(point.data()), sizeof point);
    if (!colors.empty()) ply.append(colors[i].begin(), colors[i].end());
  }
  return ply;
}

void CloudBuilder::add(double x, double y, double z) {
  if (count_ == kMostPoints)
    file_.fail(fmt::format("has more than {} points, which is the limit", kMostPoints));
  if (std::isfinite(x) && std::isfinite(y) && std::isfinite(z)) {
    if (std::max({std::abs(x), std::abs(y), std::abs(z)}) > 1e100)
      file_.fail(fmt::format("point {} is beyond the limit of 1e100", count_));
    coordinates_.insert(coordinates_.end(), {x, y, z});
    cloud_.rows.push_back(static_cast<int>(count_));
  }
  ++count_;
}

void CloudBuilder::paint(double red, double green, double blue) {
  const auto byte = [](double value) {
    return static_cast<std::uint8_t>(value > 0 ? std::lround(std::min(value, 255.0)) : 0);
  };
  if (cloud_.colors.size() < cloud_.rows.size())
    cloud_.colors.push_back({byte(red), byte(green), byte(blue)});
}

Cloud CloudBuilder::finish(std::string format, int dimension) {
  if (cloud_.rows.empty()) file_.fail(count_ == 0 ? "has no points" : "has no finite points");
  cloud_.format = std::move(format);
  cloud_.points =
      Eigen::Map<const Points>(coordinates_.data(), std::ssize(cloud_.rows), 3).leftCols(dimension);
  cloud_.skipped = count_ - cloud_.points.rows();
  if (cloud_.colors.size() != cloud_.rows.size()) cloud_.colors.clear();
  return std::move(cloud_);
}

double Scalar::load(const char* from, bool big_endian) const {
  const std::endian order = big_endian ? std::endian::big : std::endian::little;
  if (kind == kReal) return size == 4 ? app::load<float>(from, order) : app::load<double>(from, order);
  const std::uint64_t bits = size == 1   ? app::load<std::uint8_t>(from)
                             : size == 2 ? app::load<std::uint16_t>(from, order)
                             : size == 4 ? app::load<std::uint32_t>(from, order)
                                         : app::load<std::uint64_t>(from, order);
  const std::size_t spare = 64 - 8 * size;
  return kind == kUnsigned ? static_cast<double>(bits)
                           : static_cast<double>(static_cast<std::int64_t>(bits << spare) >> spare);
}

}  // namespace sdcut::app
