// LAS and LAZ surveys, and KITTI's sweeps.
#include <fmt/format.h>

#include "io/binary.hpp"
#include "io/points/clouds.hpp"
#include "io/points/laz.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

// For each point format: the least length of a record, and where its colour is, if it has one.
constexpr std::array<std::size_t, 11> kRecordLengths = {20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67};
constexpr std::array<std::size_t, 11> kColorPlaces = {0, 0, 20, 28, 0, 28, 0, 30, 30, 0, 30};
constexpr std::size_t kFirstExtendedFormat = 6;
constexpr int kLowNoise = 7, kHighNoise = 18;
constexpr std::size_t kOldHeader = 227;
constexpr std::size_t kNewHeader = 375;

struct LasHeader {
  explicit LasHeader(const File& file) {
    const char* head = ByteReader(file, file.bytes()).take(kOldHeader);
    if (!file.bytes().starts_with("LASF")) file.fail("is not a LAS file: it does not start with 'LASF'");
    if (head[24] != 1 || head[25] < 0 || head[25] > 4)
      file.fail(fmt::format("is LAS {}.{}, and 1.0 to 1.4 are read", int{head[24]}, int{head[25]}));
    start = load<std::uint32_t>(head + 96);
    compressed = (head[104] & 0xC0) != 0;
    format = head[104] & 0x3F;
    length = load<std::uint16_t>(head + 105);
    count = load<std::uint32_t>(head + 107);
    if (head[25] == 4 && load<std::uint16_t>(head + 94) >= kNewHeader)
      count = std::max(count, load<std::uint64_t>(ByteReader(file, file.bytes()).take(kNewHeader) + 247));
    if (format >= kRecordLengths.size() || length < kRecordLengths.at(format) || start < kOldHeader)
      file.fail("the LAS header is damaged: its point format, record length or offset is impossible");
    if (count > kMostPoints)
      file.fail(fmt::format("has more than {} points, which is the limit", kMostPoints));
    for (std::size_t axis = 0; axis < 3; ++axis) {
      scales.at(axis) = load<double>(head + 131 + 8 * axis);
      offsets.at(axis) = load<double>(head + 155 + 8 * axis);
      if (scales.at(axis) == 0 || !std::isfinite(scales.at(axis) + offsets.at(axis)))
        file.fail("the LAS header is damaged: a scale is 0, or not finite");
    }
  }

  [[nodiscard]] LasPoint point_at(const char* record) const {
    const bool extended = format >= kFirstExtendedFormat;
    return {load<std::array<std::int32_t, 3>>(record, std::endian::native),
            load<std::array<std::uint16_t, 3>>(record + kColorPlaces.at(format), std::endian::native),
            extended ? static_cast<std::uint8_t>(record[16]) : record[15] & 0x1F,
            (record[15] & (extended ? 0x04 : 0x80)) != 0};
  }

  [[nodiscard]] Eigen::Vector3d place_of(const LasPoint& point) const {
    return Eigen::Vector3d::NullaryExpr(
        [&](Index axis) { return point.steps.at(axis) * scales.at(axis) + offsets.at(axis); });
  }

  std::uint64_t start, length, count;
  std::size_t format;
  bool compressed;
  std::array<double, 3> scales{}, offsets{};
};

/// The floats in a record of a file without a header, from 3 to 8; 0 if nothing shows it. Cut at that length
/// or a multiple, the columns differ most in their values and sizes.
std::size_t record_length(std::string_view bytes) {
  constexpr std::size_t kLongest = 8;
  constexpr std::size_t kSurveyed = 100'800;
  constexpr std::size_t kLeastSurveyed = 400;
  const std::size_t count = std::min(bytes.size() / 4, kSurveyed);
  if (count < kLeastSurveyed) return 0;
  Eigen::ArrayXXd features(count, 2);
  for (Index k = 0; k < features.rows(); ++k) {
    const auto value = load<float>(&bytes[4 * k]);
    features(k, 0) = std::isfinite(value) ? std::asinh(value) : 0;
    features(k, 1) = std::abs(features(k, 0));
  }
  features.rowwise() -= features.colwise().mean();
  features.rowwise() /= features.square().colwise().sum().sqrt() + 1e-300;
  std::array<double, kLongest + 1> explained{};
  for (std::size_t width = 3; width <= kLongest; ++width) {
    for (std::size_t column = 0; column < width; ++column) {
      const Eigen::ArrayXXd own = features(Eigen::seq(column, count - 1, width), Eigen::indexing::all);
      explained.at(width) += own.colwise().sum().square().sum() / static_cast<double>(own.rows());
    }
  }
  const double most = *std::max_element(explained.begin(), explained.end());
  const double chance = 60 / static_cast<double>(count);
  return most < 2 * chance ? 0 : std::find_if(explained.begin(), explained.end(), [&](double own) {
                                   return own >= 0.98 * most - chance / 2;
                                 }) - explained.begin();
}

}  // namespace

Cloud read_las(const File& file) {
  const LasHeader header(file);
  const std::size_t color_place = kColorPlaces.at(header.format);
  CloudBuilder cloud(file);
  std::vector<std::array<std::uint16_t, 3>> colors;
  std::vector<int> noise;
  Index withheld = 0;
  const auto add = [&](const LasPoint& point) {
    const Eigen::Vector3d place = header.place_of(point);
    if (!place.allFinite()) file.fail("the LAS header is damaged: its scale puts a point beyond any number");
    if (!point.withheld && (point.classification == kLowNoise || point.classification == kHighNoise))
      noise.push_back(static_cast<int>(cloud.count() - withheld));
    withheld += point.withheld ? 1 : 0;
    cloud.add(point.withheld ? NAN : place[0], place[1], place[2]);
    if (color_place > 0) colors.push_back(point.color);
  };
  if (header.compressed) {
    read_laz_points(file, header.count, add);
  } else {
    const char* data =
        ByteReader(file, file.bytes()).take(header.start + header.count * header.length) + header.start;
    cloud.reserve(header.count);
    for (std::uint64_t i = 0; i < header.count; ++i, data += header.length) add(header.point_at(data));
  }
  Cloud result = cloud.finish(header.compressed ? "laz" : "las");
  result.noise = std::move(noise);
  if (withheld > 0) file.note(fmt::format("{} points are marked as withheld, and are left out", withheld));
  // Colours should take 16 bits, and often take 8.
  std::uint16_t brightest = 0;
  for (const auto& color : colors) brightest = std::max({brightest, color[0], color[1], color[2]});
  const auto byte = [&](std::uint16_t value) {
    return static_cast<std::uint8_t>(brightest > 255 ? value >> 8 : value);
  };
  for (std::size_t i = 0; i < result.rows.size() && brightest > 0; ++i) {
    const auto& [red, green, blue] = colors[result.rows[i]];
    result.colors.push_back({byte(red), byte(green), byte(blue)});
  }
  return result;
}

// The steps stay as fine as they were, unless the moved points' extent no longer fits them.
std::string moved_las(const File& file, const Matrix& transform) {
  const LasHeader header(file);
  std::string bytes(file.bytes());
  const auto record = [&](std::uint64_t i) { return &bytes[header.start + i * header.length]; };
  const auto moved = [&](std::uint64_t i) -> Eigen::Array3d {
    return transform.topLeftCorner<3, 3>() * header.place_of(header.point_at(record(i))) +
           transform.col(3).head<3>();
  };
  Eigen::Array3d low = moved(0);
  Eigen::Array3d high = low;
  for (std::uint64_t i = 0; i < header.count; ++i)
    std::tie(low, high) = std::pair<Eigen::Array3d, Eigen::Array3d>(low.min(moved(i)), high.max(moved(i)));
  const Eigen::Array3d offsets = ((low + high) / 2).round();
  const double finest = Eigen::Array3d(header.scales.data()).abs().minCoeff() *
                        std::min(transform.col(0).norm() * (1 + 1e-6), 1.0);
  const double step = std::max(finest, ((high - low).maxCoeff() + 1) / 4e9);
  for (std::uint64_t i = 0; i < header.count; ++i) {
    const Eigen::Array3i steps = ((moved(i) - offsets) / step).round().cast<int>();
    for (Index axis = 0; axis < 3; ++axis) store<std::int32_t>(steps[axis], record(i) + 4 * axis);
  }
  for (Index axis = 0; axis < 3; ++axis) {
    const auto on_grid = [&](double value) {
      return std::round((value - offsets[axis]) / step) * step + offsets[axis];
    };
    store(step, &bytes[131 + 8 * axis]);
    store(offsets[axis], &bytes[155 + 8 * axis]);
    store(on_grid(high[axis]), &bytes[179 + 16 * axis]);
    store(on_grid(low[axis]), &bytes[187 + 16 * axis]);
  }
  return bytes;
}

// The file has no header. If the columns do not show how long a record is, the fourth value has to: a
// reflectance is never negative, and the coordinates that it would otherwise mix with often are.
Cloud read_kitti(const File& file) {
  const auto fits = [&](std::size_t width) {
    for (std::size_t at = 0; at + 16 <= file.bytes().size(); at += 4 * width) {
      if (const auto reflectance = load<float>(&file.bytes()[at + 12]);
          reflectance < 0 || reflectance > 65535)
        return false;
    }
    return file.bytes().size() % (4 * width) == 0;
  };
  const std::size_t period = record_length(file.bytes());
  const std::size_t width = period > 0 ? period : fits(4) ? 4 : 5;
  if (period > 0 ? file.bytes().size() % (4 * width) != 0 : !fits(width))
    file.fail(
        "is not a KITTI sweep, which has four floats for each point: x, y, z and reflectance; it may be cut "
        "off");
  if (width != 4)
    file.note(
        fmt::format("read with {} floats for each point, of which the first three are x, y and z", width));
  CloudBuilder cloud(file);
  for (const char* at = file.bytes().begin(); at != file.bytes().end(); at += 4 * width)
    cloud.add(load<float>(at), load<float>(at + 4), load<float>(at + 8));
  return cloud.finish("kitti");
}

}  // namespace sdcut::app
