// labelme's JSON: points, lines, polygons, rectangles, circles and masks, each with a name.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "io/text/text.hpp"
#include "photo_io/marks.hpp"
#include "pixels/shapes.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

constexpr int kLineWidth = 3;

struct Shape {
  std::string name, type;
  std::vector<cv::Point> points;
  Image patch{};  // Of a mask, whose corner is the first point.

  [[nodiscard]] bool is_area() const {
    return type == "polygon" || type.ends_with("rectangle") || type == "circle" || type == "mask";
  }
  [[nodiscard]] bool is_ignored() const { return name == "__ignore__"; }
  [[nodiscard]] Mark side() const { return side_named(lower_case(trim(name))); }
};

std::string from_base64(std::string_view text) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string bytes;
  unsigned bits = 0;
  int count = 0;
  for (const char c : text) {
    if (kDigits.find(c) == std::string_view::npos) continue;
    bits = bits << 6 | kDigits.find(c);
    if ((count += 6) >= 8) bytes += static_cast<char>(bits >> (count -= 8));
  }
  return bytes;
}

Shape read_shape(const File& file, const nlohmann::json& json, cv::Size size) {
  const auto type = json.find("shape_type");
  Shape shape{json.at("label").get<std::string>(),
              type == json.end() || type->is_null() ? "polygon" : type->get<std::string>(),
              {}};
  for (const auto& point : json.at("points")) {
    const cv::Point2d at(point.at(0).get<double>(), point.at(1).get<double>());
    const double margin = shape.type.starts_with("point") ? 0.5 : 1 + 0.1 * std::max(size.width, size.height);
    if (!(at.x >= -margin && at.y >= -margin && at.x <= size.width + margin && at.y <= size.height + margin))
      file.fail(fmt::format("the point ({}, {}) of {} is outside the photo of {} x {} pixels", at.x, at.y,
                            excerpt(shape.name), size.width, size.height));
    // An area keeps its form where it leaves the photo.
    const cv::Point pixel = shape.type == "mask" ? cv::Point(cvFloor(at.x), cvFloor(at.y)) : cv::Point(at);
    shape.points.push_back(
        shape.is_area() && shape.type != "rectangle"
            ? pixel
            : cv::Point(std::clamp(pixel.x, 0, size.width - 1), std::clamp(pixel.y, 0, size.height - 1)));
  }
  if (shape.type == "mask")
    shape.patch =
        read_image(File(file.name() + ": a mask", from_base64(json.at("mask").get<std::string>()))).image;
  const bool lines = shape.type == "line" || shape.type == "linestrip";
  if (!shape.is_area() && !lines && shape.type != "point" && shape.type != "points")
    file.fail(fmt::format("the shape {} is not a point, a line, a polygon, a rectangle, a circle or a mask",
                          excerpt(shape.type)));
  if (shape.points.size() < (shape.is_area() || lines ? 2 : 1))
    file.fail(fmt::format("a {} of {} has too few points", shape.type, excerpt(shape.name)));
  return shape;
}

std::vector<Shape> read_shapes(const File& file, cv::Size size) {
  const File text = decode_text(file);
  std::vector<Shape> shapes;
  try {
    const auto json = nlohmann::json::parse(text.bytes());
    if (!json.contains("shapes"))
      file.fail(
          "is JSON without \"shapes\", so it is not labelme's; convert COCO's and other forms to a label "
          "image");
    const auto stated = [&](const char* key, int own) {
      return json.contains(key) && json[key].is_number() ? json[key].get<double>() : own;
    };
    if (stated("imageWidth", size.width) != size.width || stated("imageHeight", size.height) != size.height) {
      file.fail(fmt::format("was drawn on {} x {} pixels, but the photo is {} x {}",
                            stated("imageWidth", size.width), stated("imageHeight", size.height), size.width,
                            size.height));
    }
    for (const auto& shape : json["shapes"]) shapes.push_back(read_shape(file, shape, size));
  } catch (const nlohmann::json::exception& error) {
    const std::string_view cause = error.what();
    file.fail(fmt::format("is cut off, or is not labelme's JSON:{}", cause.substr(cause.find(']') + 1, 160)));
  }
  return shapes;
}

void draw(const Shape& shape, cv::Mat canvas, int mark) {
  const std::vector<cv::Point>& points = shape.points;
  if (shape.type == "mask") {
    const cv::Rect place = cv::Rect(points[0], view(shape.patch).size()) & cv::Rect({}, canvas.size());
    cv::Mat1b inside;
    if (!place.empty()) cv::extractChannel(view(shape.patch)(place - points[0]), inside, 0);
    if (!place.empty()) canvas(place).setTo(mark, inside);
    return;
  }
  if (shape.type == "polygon" || shape.type == "oriented_rectangle")
    return cv::fillPoly(canvas, points, mark);
  if (shape.type == "rectangle") return cv::rectangle(canvas, cv::boundingRect(points), mark, cv::FILLED);
  if (shape.type == "circle")
    return cv::circle(canvas, points[0], cvRound(cv::norm(points[1] - points[0])), mark, cv::FILLED);
  if (shape.type.starts_with("line")) return cv::polylines(canvas, points, false, mark, kLineWidth - 1);
  for (const cv::Point& point : points) canvas.at<std::uint8_t>(point) = mark;
}

/// People draw a rectangle around a thing that they name. It is solid only if it is called foreground among
/// other marks, or if other things are marked too.
bool is_box(const Shape& shape, const std::vector<Shape>& shapes) {
  if (shape.type != "rectangle" || shape.is_ignored() || shape.side() == kBackground) return false;
  return lower_case(shape.name) == "box" ||
         std::all_of(shapes.begin(), shapes.end(), [&](const Shape& other) {
           return &other == &shape || other.is_ignored() ||
                  (shape.side() == kUnmarked &&
                   (other.side() == kBackground || (other.name == shape.name && !other.is_area())));
         });
}

}  // namespace

Scribbles read_labelme(const File& file, int width, int height, const Pens& pens) {
  std::vector<Shape> shapes = read_shapes(file, {width, height});
  Scribbles scribbles{blank_image(width, height, 1), "labelme's shapes"};
  const auto box = std::find_if(shapes.begin(), shapes.end(),
                                [&](const Shape& shape) { return !pens.labels && is_box(shape, shapes); });
  if (box != shapes.end()) {
    const cv::Rect bounds = cv::boundingRect(box->points);
    scribbles.box = {bounds.x, bounds.y, bounds.br().x - 1, bounds.br().y - 1};
    scribbles.form += ", with a box around the object";
    shapes.erase(box);
  }
  std::vector<std::pair<std::string, long>> names;
  for (const Shape& shape : shapes) {
    if (!shape.is_ignored()) names.emplace_back(shape.name, 0);
  }
  const std::vector<std::uint8_t> marks = assign_names(file, names, pens, scribbles);
  // As in labelme, a later shape covers an earlier one.
  auto mark = marks.begin();
  for (const Shape& shape : shapes)
    draw(shape, view(scribbles.marks), shape.is_ignored() ? std::uint8_t{kUnmarked} : *mark++);
  for (std::size_t k = 0; k < marks.size(); ++k) {
    if (std::find(scribbles.marks.pixels.begin(), scribbles.marks.pixels.end(), marks[k]) ==
        scribbles.marks.pixels.end())
      file.fail(fmt::format("later shapes cover all of {}; move it down labelme's list of shapes",
                            excerpt(names[k].first)));
  }
  return scribbles;
}

}  // namespace sdcut::app
