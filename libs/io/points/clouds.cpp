#include "io/points/clouds.hpp"

#include <fmt/format.h>

#include <map>

#include "io/binary.hpp"
#include "io/npy.hpp"
#include "io/points/point_table.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

using CloudReader = Cloud (*)(const File&);

Cloud read_table_cloud(const File& file, const std::string& columns) {
  const PointTable table = read_point_table(file, PointKind::positions, columns);
  const auto extra = table.colors.array();
  const bool colored = extra.size() > 0 && (extra >= 0 && extra <= 255 && extra == extra.floor()).all() &&
                       extra.maxCoeff() > 1;
  const Points& values = table.points;
  CloudBuilder cloud(file);
  cloud.reserve(values.rows());
  for (Index i = 0; i < values.rows(); ++i) {
    cloud.add(values(i, 0), values(i, 1), values.cols() == 3 ? values(i, 2) : 0);
    if (colored) cloud.paint(extra(i, 0), extra(i, 1), extra(i, 2));
  }
  Cloud result = cloud.finish(is_npy(file) ? "npy" : "table", static_cast<int>(values.cols()));
  for (std::size_t k = 0; k < result.rows.size() && !table.names.empty(); ++k)
    result.names.push_back(table.names[result.rows[k]]);
  if (table.width > 2) result.columns = table.columns;
  return result;
}

CloudReader reader_for(const File& file) {
  const std::string start = lower_case(file.bytes().substr(0, 8));
  if (start.starts_with("ply\n") || start.starts_with("ply\r")) return read_ply;
  if (start.starts_with("# .pcd")) return read_pcd;
  if (start.starts_with("lasf")) return read_las;
  const std::map<std::string, CloudReader> readers = {
      {".ply", read_ply}, {".pcd", read_pcd}, {".obj", read_obj}, {".off", read_off},
      {".stl", read_stl}, {".las", read_las}, {".laz", read_las}, {".bin", read_kitti}};
  const auto known = readers.find(file.extension());
  return known != readers.end() ? known->second : nullptr;
}

}  // namespace

bool is_cloud(const File& file) {
  return reader_for(file) != nullptr || file.extension() == ".xyz" || file.extension() == ".pts";
}

Cloud read_cloud(const File& file, const std::string& columns) {
  if (file.bytes().empty()) file.fail("the file is empty");
  const CloudReader reader = reader_for(file);
  return reader != nullptr ? reader(file) : read_table_cloud(file, columns);
}

Cloud without_noise(const File& file, Cloud cloud) {
  if (cloud.noise.empty()) return cloud;
  file.note(fmt::format("{} points are classed as noise, and are left out of the fit", cloud.noise.size()));
  Index kept = 0;
  for (int i = 0; i < cloud.points.rows(); ++i) {
    if (std::binary_search(cloud.noise.begin(), cloud.noise.end(), i)) continue;
    cloud.points.row(kept) = cloud.points.row(i);
    if (!cloud.colors.empty()) cloud.colors[kept] = cloud.colors[i];
    cloud.rows[kept++] = cloud.rows[i];
  }
  cloud.skipped += std::ssize(std::exchange(cloud.noise, {}));
  cloud.points.conservativeResize(kept, Eigen::NoChange);
  cloud.rows.resize(kept);
  cloud.colors.resize(std::min(cloud.colors.size(), cloud.rows.size()));
  return cloud;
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

void CloudBuilder::reserve(std::size_t count) {
  coordinates_.reserve(3 * count);
  cloud_.rows.reserve(count);
}

void CloudBuilder::add_face(const std::vector<double>& corners) {
  for (const double corner : corners) {
    if (!(corner >= 0 && corner < kMostPoints)) return;
  }
  for (std::size_t k = 2; k < corners.size(); ++k)
    cloud_.faces.push_back(
        {static_cast<int>(corners[0]), static_cast<int>(corners[k - 1]), static_cast<int>(corners[k])});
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
  // From places in the file to rows of the points. A face with a corner that is missing is left out.
  std::erase_if(cloud_.faces, [&](std::array<int, 3>& face) {
    return std::any_of(face.begin(), face.end(), [&](int corner) {
      return !std::binary_search(cloud_.rows.begin(), cloud_.rows.end(), corner);
    });
  });
  for (auto& face : cloud_.faces) {
    for (int& corner : face)
      corner = static_cast<int>(std::lower_bound(cloud_.rows.begin(), cloud_.rows.end(), corner) -
                                cloud_.rows.begin());
  }
  return std::move(cloud_);
}

}  // namespace sdcut::app
