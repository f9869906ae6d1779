// OBJ, OFF and STL meshes.
#include <fmt/format.h>

#include "io/binary.hpp"
#include "io/points/clouds.hpp"
#include "io/text/records.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

void add_vertex(Records& row, std::size_t first, CloudBuilder& cloud) {
  if (row.size() < first + 3) row.fail("a vertex needs three coordinates; the file may be cut off");
  cloud.add(row.number(first), row.number(first + 1), row.number(first + 2));
}

/// Colours are fractions, or else whole numbers up to 255.
void add_color(Records& row, std::size_t first, CloudBuilder& cloud) {
  const std::array<double, 3> color = {row.number(first), row.number(first + 1), row.number(first + 2)};
  const double scale = *std::max_element(color.begin(), color.end()) <= 1 ? 255 : 1;
  cloud.paint(scale * color[0], scale * color[1], scale * color[2]);
}

/// In an STL file, every three vertices are a face.
void close_triangle(CloudBuilder& cloud) {
  const auto count = static_cast<double>(cloud.count());
  if (cloud.count() % 3 == 0) cloud.add_face({count - 3, count - 2, count - 1});
}

}  // namespace

Cloud read_obj(const File& file) {
  Records row{Lines(decode_text(file))};
  CloudBuilder cloud(file);
  while (row.next()) {
    if (row[0] == "f") {
      std::vector<double> corners;
      for (std::size_t k = 1; k < row.size(); ++k) {
        const double corner = parse_number(row[k].substr(0, row[k].find('/'))).value_or(0);
        corners.push_back(corner < 0 ? static_cast<double>(cloud.count()) + corner : corner - 1);
      }
      cloud.add_face(corners);
    }
    if (row[0] != "v" && row[0] != "V") continue;
    add_vertex(row, 1, cloud);
    if (row.size() >= 7) add_color(row, 4, cloud);
  }
  return cloud.finish("obj");
}

Cloud read_off(const File& file) {
  Records row{Lines(decode_text(file))};
  const std::string word = row.next() ? row.names()[0] : "";
  const std::size_t end = word.find("off");
  if (end == std::string::npos) file.fail("is not an OFF file: it does not start with 'OFF'");
  // The counts follow on the next line, or on this one; ModelNet even joins the first to the keyword.
  const std::optional<double> joined = parse_number(std::string_view(word).substr(end + 3));
  const std::size_t first = row.size() > 1 && !joined ? 1 : 0;
  if (row.size() == 1 && !row.next()) file.fail("the file is cut off: it has no counts");
  const double vertices =
      joined ? *joined : static_cast<double>(row.integer(first, 0, kMostPoints, "the vertex count"));
  const std::int64_t faces = row.integer(first + 1, 0, kMostEdges, "the face count");
  const std::size_t color = word.find('n') < end ? 6 : 3;

  CloudBuilder cloud(file);
  while (static_cast<double>(cloud.count()) < vertices) {
    if (!row.next())
      row.fail(fmt::format("the file is cut off: it has {} of its {} vertices", cloud.count(), vertices));
    add_vertex(row, 0, cloud);
    if (word.find('c') < end && row.size() >= color + 3) add_color(row, color, cloud);
  }
  for (std::int64_t face = 0; face < faces; ++face) {
    if (!row.next()) row.fail(fmt::format("the file is cut off: it has {} of its {} faces", face, faces));
    cloud.add_face(list_at(row, 0));
  }
  return cloud.finish("off");
}

Cloud read_stl(const File& file) {
  constexpr std::size_t kHeader = 84;
  constexpr std::size_t kTriangle = 50;
  CloudBuilder cloud(file);
  // A binary STL may also start with "solid", but its triangle count has a zero byte.
  const std::string_view start = file.bytes().substr(0, kHeader);
  if (start.find('\0') != std::string_view::npos && !start.starts_with("\xFF\xFE")) {
    ByteReader bytes(file, file.bytes());
    const std::size_t triangles = load<std::uint32_t>(bytes.take(kHeader) + kHeader - 4);
    const char* data = bytes.take(triangles * kTriangle);
    for (std::size_t corner = 0; corner < 3 * triangles; ++corner) {
      const char* at = data + corner / 3 * kTriangle + 12 * (1 + corner % 3);
      cloud.add(load<float>(at), load<float>(at + 4), load<float>(at + 8));
      close_triangle(cloud);
    }
    return cloud.finish("stl");
  }
  Records row{Lines(decode_text(file))};
  std::string keyword;
  while (row.next()) {
    keyword = lower_case(row[0]);
    if (keyword != "vertex") continue;
    add_vertex(row, 1, cloud);
    close_triangle(cloud);
  }
  if (!keyword.starts_with("end") || keyword == "endloop" || keyword == "endfacet")
    row.fail("the file is cut off: it does not end with 'endsolid'");
  return cloud.finish("stl");
}

}  // namespace sdcut::app
