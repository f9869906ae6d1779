// labelme's JSON: points, lines, polygons, rectangles and circles, each with a name.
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

  [[nodiscard]] bool is_area() const { return type == "polygon" || type == "rectangle" || type == "circle"; }
  [[nodiscard]] double area() const {
    return is_area() ? static_cast<double>(cv::boundingRect(points).area()) * (type == "circle" ? 3 : 1) : 0;
  }
};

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
    shape.points.emplace_back(std::clamp(cvRound(at.x), 0, size.width - 1),
                              std::clamp(cvRound(at.y), 0, size.height - 1));
  }
  const bool lines = shape.type == "line" || shape.type == "linestrip";
  if (!shape.is_area() && !lines && shape.type != "point" && shape.type != "points")
    file.fail(fmt::format("the shape {} is not a point, a line, a polygon, a rectangle or a circle",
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
  if (shape.type == "polygon") return cv::fillPoly(canvas, points, mark);
  if (shape.type == "rectangle") return cv::rectangle(canvas, cv::boundingRect(points), mark, cv::FILLED);
  if (shape.type == "circle")
    return cv::circle(canvas, points[0], cvRound(cv::norm(points[1] - points[0])), mark, cv::FILLED);
  if (shape.type.starts_with("line")) return cv::polylines(canvas, points, false, mark, kLineWidth - 1);
  for (const cv::Point& point : points) canvas.at<std::uint8_t>(point) = mark;
}

}  // namespace

Scribbles read_labelme(const File& file, int width, int height, const Pens& pens) {
  std::vector<Shape> shapes = read_shapes(file, {width, height});
  Scribbles scribbles{blank_image(width, height, 1), "labelme's shapes"};
  const auto box = std::find_if(shapes.begin(), shapes.end(), [&](const Shape& shape) {
    return shape.type == "rectangle" && !pens.labels &&
           (lower_case(shape.name) == "box" ||
            (shapes.size() == 1 && !lower_case(shape.name).starts_with('b')));
  });
  if (box != shapes.end()) {
    const cv::Rect bounds = cv::boundingRect(box->points);
    scribbles.box = {bounds.x, bounds.y, bounds.br().x - 1, bounds.br().y - 1};
    scribbles.form += ", with a box around the object";
    shapes.erase(box);
  }
  // A small shape on a large one stays in sight, whichever was drawn first.
  std::stable_sort(shapes.begin(), shapes.end(),
                   [](const Shape& a, const Shape& b) { return a.area() > b.area(); });
  std::vector<std::pair<std::string, long>> names;
  names.reserve(shapes.size());
  for (const Shape& shape : shapes) names.emplace_back(shape.name, 0);
  const std::vector<std::uint8_t> marks = assign_names(file, names, pens, scribbles);
  for (std::size_t k = 0; k < shapes.size(); ++k) draw(shapes[k], view(scribbles.marks), marks[k]);
  return scribbles;
}

}  // namespace sdcut::app
