#include <fmt/format.h>

#include <map>

#include "io/binary.hpp"
#include "io/points/clouds.hpp"
#include "io/text/records.hpp"

namespace sdcut::app {
namespace {

constexpr std::size_t kUnused = 6;  // Slots 0 to 5 are x, y, z, red, green and blue.

struct PlyProperty {
  Scalar type;
  std::optional<Scalar> length_type;  // Of a list.
  std::size_t slot = kUnused;
  bool corners = false;  // Whether it is the list of a face's vertices.
};

struct PlyElement {
  std::string name;
  std::int64_t count = 0;
  std::vector<PlyProperty> properties{};

  [[nodiscard]] const PlyProperty* find(std::size_t slot) const {
    const auto at = std::find_if(properties.begin(), properties.end(),
                                 [&](const auto& property) { return property.slot == slot; });
    return at == properties.end() ? nullptr : &*at;
  }
};

Scalar ply_type(const Records& row, const std::string& name) {
  using enum Scalar::Kind;
  static const std::map<std::string, Scalar> types = {
      {"char", {kSigned, 1}},     {"int8", {kSigned, 1}},     {"uchar", {kUnsigned, 1}},
      {"uint8", {kUnsigned, 1}},  {"short", {kSigned, 2}},    {"int16", {kSigned, 2}},
      {"ushort", {kUnsigned, 2}}, {"uint16", {kUnsigned, 2}}, {"int", {kSigned, 4}},
      {"int32", {kSigned, 4}},    {"uint", {kUnsigned, 4}},   {"uint32", {kUnsigned, 4}},
      {"int64", {kSigned, 8}},    {"uint64", {kUnsigned, 8}}, {"float", {kReal, 4}},
      {"float32", {kReal, 4}},    {"double", {kReal, 8}},     {"float64", {kReal, 8}}};
  if (!types.contains(name)) row.fail(excerpt(name) + " is not a PLY type");
  return types.at(name);
}

PlyProperty ply_property(const Records& row, const std::vector<std::string>& words) {
  const bool list = words.size() > 1 && words[1] == "list";
  row.expect_size(list ? 5 : 3, list ? 5 : 3,
                  list ? "'property list COUNT TYPE NAME'" : "'property TYPE NAME'");
  if (list)
    return {ply_type(row, words[3]), ply_type(row, words[2]), kUnused,
            !words[4].starts_with("tex") && !words[4].starts_with("uv")};
  static const std::map<std::string, std::size_t> slots = {
      {"x", 0},           {"y", 1},    {"z", 2},           {"red", 3},
      {"green", 4},       {"blue", 5}, {"diffuse_red", 3}, {"diffuse_green", 4},
      {"diffuse_blue", 5}};
  return {ply_type(row, words[1]), std::nullopt, slots.contains(words[2]) ? slots.at(words[2]) : kUnused};
}

class PlyReader {
 public:
  explicit PlyReader(const File& file) : file_(file), row_(Lines(file)) { read_header(); }

  Cloud read() {
    const auto vertices = std::find_if(elements_.begin(), elements_.end(),
                                       [](const auto& element) { return element.name == "vertex"; });
    if (vertices == elements_.end() || vertices->find(0) == nullptr || vertices->find(1) == nullptr) {
      file_.fail("has no vertex element with x and y");
    }
    const PlyProperty* red = vertices->find(3);
    const double brightness = red == nullptr                    ? 0
                              : red->type.kind == Scalar::kReal ? 255
                              : red->type.size == 2             ? 1.0 / 257
                                                                : 1;
    CloudBuilder cloud(file_);
    ByteReader bytes(file_, row_.lines().rest());
    // Later elements are walked too, so that a cut-off file is noticed.
    for (const PlyElement& element : elements_) {
      for (std::int64_t i = 0; i < element.count && !element.properties.empty(); ++i) {
        const bool wanted = &element == &*vertices;
        text_ ? read_text_item(element, wanted) : read_binary_item(element, bytes);
        if (element.name == "face") cloud.add_face(list_);
        if (!wanted) continue;
        cloud.add(values_[0], values_[1], vertices->find(2) != nullptr ? values_[2] : 0);
        if (red != nullptr)
          cloud.paint(brightness * values_[3], brightness * values_[4], brightness * values_[5]);
      }
    }
    return cloud.finish("ply", vertices->find(2) != nullptr ? 3 : 2);
  }

 private:
  void read_header() {
    if (!row_.next() || row_.names()[0] != "ply")
      file_.fail("is not a PLY file: it does not start with 'ply'");
    std::string format;
    while (true) {
      if (!row_.next()) file_.fail("the file is cut off: its header has no end");
      const std::vector<std::string> words = row_.names();
      if (words[0] == "end_header") break;
      if (words[0] == "format" && words.size() > 1) format = words[1];
      if (words[0] == "element") {
        row_.expect_size(3, 3, "'element NAME COUNT'");
        elements_.push_back({words[1], row_.integer(2, 0, 1LL << 52, "the count")});
        if (elements_.back().count > std::ssize(file_.bytes())) {
          row_.fail(fmt::format("the header claims {} items, more than the file holds; it may be cut off",
                                elements_.back().count));
        }
      }
      if (words[0] == "property" && !elements_.empty())
        elements_.back().properties.push_back(ply_property(row_, words));
    }
    text_ = format == "ascii";
    big_endian_ = format == "binary_big_endian";
    if (!text_ && !big_endian_ && format != "binary_little_endian")
      file_.fail("the header has no known format");
  }

  void read_text_item(const PlyElement& element, bool wanted) {
    if (!row_.next())
      row_.fail(fmt::format("the file is cut off: it has fewer than the {} {} rows that its header claims",
                            element.count, excerpt(element.name)));
    list_.clear();
    for (std::size_t k = 0, cell = 0;
         element.name == "face" && k < element.properties.size() && list_.empty(); ++k, ++cell) {
      if (element.properties[k].corners) list_ = list_at(row_, cell);
      if (element.properties[k].length_type) cell += list_at(row_, cell).size();
    }
    if (!wanted) return;
    std::size_t cell = 0;
    for (const PlyProperty& property : element.properties) {
      if (cell >= row_.size()) row_.fail("a vertex has too few values; the file may be cut off");
      if (property.slot != kUnused) values_.at(property.slot) = row_.number(cell);
      cell += 1 + (property.length_type ? row_.integer(cell, 0, std::ssize(row_), "a list's length") : 0);
    }
    row_.expect_size(cell, cell, "a value for each property of the vertex");
  }

  void read_binary_item(const PlyElement& element, ByteReader& bytes) {
    bool listed = false;
    for (const PlyProperty& property : element.properties) {
      const Scalar first = property.length_type.value_or(property.type);
      const double value = values_.at(property.slot) = first.load(bytes.take(first.size), big_endian_);
      if (!property.length_type) continue;
      if (!(value >= 0 && value < 1e12)) file_.fail("a list has an impossible length");
      const char* items = bytes.take(static_cast<std::uint64_t>(value) * property.type.size);
      if (element.name != "face" || !property.corners || std::exchange(listed, true)) continue;
      list_.resize(static_cast<std::size_t>(value));
      for (std::size_t k = 0; k < list_.size(); ++k)
        list_[k] = property.type.load(items + k * property.type.size, big_endian_);
    }
  }

  const File& file_;
  Records row_;
  std::vector<PlyElement> elements_;
  bool text_ = false, big_endian_ = false;
  std::array<double, kUnused + 1> values_{};
  std::vector<double> list_;  // A face's corners.
};

}  // namespace

Cloud read_ply(const File& file) {
  const bool binary = file.bytes().substr(0, 1024).find("format binary") != std::string_view::npos;
  return PlyReader(binary ? file : decode_text(file)).read();
}

}  // namespace sdcut::app
