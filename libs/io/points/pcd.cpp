#include <fmt/format.h>
#include <liblzf/lzf.h>

#include <map>

#include "io/binary.hpp"
#include "io/points/clouds.hpp"
#include "io/text/records.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

struct PcdField {
  Scalar type;
  std::size_t cell = 0;    // In a row of text.
  std::size_t offset = 0;  // In a binary point.
  std::size_t bytes = 0;
};

struct PcdHeader {
  explicit PcdHeader(Records& row) {
    std::map<std::string, std::vector<std::string>> lines;
    while (!lines.contains("data")) {
      if (!row.next()) row.lines().file().fail("is not a PCD file, or is cut off: it has no DATA line");
      const std::vector<std::string> words = row.names();
      lines[words[0] == "columns" ? "fields" : words[0]].assign(words.begin() + 1, words.end());
    }
    const auto word = [&](const char* key, std::size_t i, const char* usual) {
      return i < lines[key].size() ? lines[key][i] : usual;
    };
    const auto count = [&](const char* key, std::size_t i, const char* usual, double most) {
      const double value = parse_number(word(key, i, usual)).value_or(-1);
      if (!(value >= 0 && value <= most))
        row.lines().file().fail(fmt::format("the header's {} is missing or out of range", key));
      return static_cast<std::size_t>(value);
    };
    for (int axis = 0; axis < 3; ++axis)
      sensor[axis] = parse_number(word("viewpoint", axis, "0")).value_or(0);
    data = word("data", 0, "");
    points = lines.contains("points") ? count("points", 0, "", kMostPoints)
                                      : count("width", 0, "", kMostPoints) * count("height", 0, "1", 1e5);
    for (std::size_t i = 0; i < lines["fields"].size(); ++i) {
      const std::string kind = word("type", i, "f");
      const Scalar type{kind == "f"   ? Scalar::kReal
                        : kind == "u" ? Scalar::kUnsigned
                                      : Scalar::kSigned,
                        count("size", i, "4", 8)};
      if (!std::has_single_bit(type.size) || (type.kind == Scalar::kReal && type.size < 4))
        row.lines().file().fail("a field has an impossible size");
      const std::size_t repeats = count("count", i, "1", 1e6);
      const std::string& name = lines["fields"][i];
      if (repeats > 0)
        fields[name == "rgba" ? "rgb" : name] = {type, cells, point_bytes, repeats * type.size};
      cells += repeats;
      point_bytes += repeats * type.size;
    }
    if (!fields.contains("x") || !fields.contains("y") || !fields.contains("z"))
      row.lines().file().fail("has no x, y and z fields");
    if (point_bytes > 1e7) row.lines().file().fail("a point has an impossible size");
    axes = {fields["x"], fields["y"], fields["z"]};
    if (fields.contains("rgb") && fields["rgb"].type.size == 4) color = fields["rgb"];
  }

  /// Writers put the origin there whether they know the sensor's place or not.
  [[nodiscard]] Cloud finish(CloudBuilder& builder) const {
    Cloud cloud = builder.finish("pcd");
    if (!sensor.isZero(0) && sensor.norm() < 1e100) cloud.viewpoint = sensor;
    return cloud;
  }

  Eigen::Vector3d sensor;
  std::string data;
  std::size_t points = 0, cells = 0, point_bytes = 0;
  std::map<std::string, PcdField> fields;
  std::array<PcdField, 3> axes;
  std::optional<PcdField> color;
};

void paint_packed(CloudBuilder& cloud, std::uint32_t rgb) {
  cloud.paint(rgb >> 16 & 255, rgb >> 8 & 255, rgb & 255);
}

void read_pcd_text(Records& row, const PcdHeader& header, CloudBuilder& cloud) {
  const std::string expected = fmt::format("{} values", header.cells);
  while (row.next()) {
    row.expect_size(header.cells, header.cells, expected);
    cloud.add(row.number(header.axes[0].cell), row.number(header.axes[1].cell),
              row.number(header.axes[2].cell));
    if (!header.color) continue;
    // The bits of the colour are written as a whole number by some programs, and as a float by others.
    const double value = row.number(header.color->cell);
    const bool whole = value >= 1 && value < 0x1p32 && value == std::floor(value);
    paint_packed(cloud, whole ? static_cast<std::uint32_t>(value)
                              : std::bit_cast<std::uint32_t>(static_cast<float>(value)));
  }
  if (static_cast<std::size_t>(cloud.count()) != header.points) {
    row.fail(fmt::format("the header claims {} points, but the file has {}; it may be cut off", header.points,
                         cloud.count()));
  }
}

std::string unpack(const File& file, ByteReader& bytes, std::size_t expected) {
  constexpr std::size_t kBestRatio = 100;  // Of LZF.
  const auto packed_size = bytes.read<std::uint32_t>();
  const auto size = bytes.read<std::uint32_t>();
  const char* packed = bytes.take(packed_size);
  if (size != expected || size > kBestRatio * packed_size)
    file.fail("the compressed data has another size than the header claims");
  std::string data(size, '\0');
  if (size > 0 && lzf_decompress(packed, packed_size, data.data(), size) != size)
    file.fail("the compressed data is damaged");
  return data;
}

}  // namespace

Cloud read_pcd(const File& original) {
  const bool binary = lower_case(original.bytes().substr(0, 8192)).find("data binary") != std::string::npos;
  const File file = binary ? original : decode_text(original);
  Records row{Lines(file)};
  const PcdHeader header(row);
  CloudBuilder cloud(file);
  if (header.data == "ascii") {
    read_pcd_text(row, header, cloud);
    return header.finish(cloud);
  }
  const bool compressed = header.data == "binary_compressed";
  if (!compressed && header.data != "binary") row.fail("DATA must be ascii, binary or binary_compressed");
  if (header.points > kMostPoints) row.fail("the header claims more points than the limit");
  ByteReader bytes(file, row.lines().rest());
  const std::string unpacked = compressed ? unpack(file, bytes, header.points * header.point_bytes) : "";
  const char* data = compressed ? unpacked.data() : bytes.take(header.points * header.point_bytes);
  for (std::size_t i = 0; i < header.points; ++i) {
    // Compressed data holds one field of all points after another.
    const auto place = [&](const PcdField& field) {
      return data + (compressed ? field.offset * header.points + i * field.bytes
                                : i * header.point_bytes + field.offset);
    };
    const auto axis = [&](std::size_t k) {
      return header.axes.at(k).type.load(place(header.axes.at(k)), false);
    };
    cloud.add(axis(0), axis(1), axis(2));
    if (header.color) paint_packed(cloud, load<std::uint32_t>(place(*header.color)));
  }
  return header.finish(cloud);
}

}  // namespace sdcut::app
