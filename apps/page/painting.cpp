#include "page/painting.hpp"

#include <fmt/format.h>

#include "photo_cli/model_flags.hpp"
#include "pixels/shapes.hpp"

namespace sdcut::app {
namespace {

using Link = std::pair<Pixel, Pixel>;

std::vector<cv::Point> points_of(const Json& action) {
  const auto numbers = action.at("points").get<std::vector<double>>();
  std::vector<cv::Point> points;
  for (std::size_t k = 0; k < numbers.size(); k += 2)
    points.emplace_back(static_cast<int>(numbers[k]), static_cast<int>(numbers[k + 1]));
  return points;
}

cv::Point point_of(Pixel pixel) { return {pixel.x, pixel.y}; }

cv::Rect rect_of(const Box& box) {
  return {cv::Point(box.left, box.top), cv::Point(box.right + 1, box.bottom + 1)};
}

Box box_of(const cv::Rect& rect) { return {rect.x, rect.y, rect.br().x - 1, rect.br().y - 1}; }

/// The pixels whose centres lie within `radius` of the segment, as a browser draws it. They are one run in
/// each row, whose ends are found by bisection.
void fill_capsule(cv::Mat1b& marks, cv::Point2d from, cv::Point2d to, double radius, int value) {
  const cv::Point2d way = to - from;
  const int last = std::min(cvFloor(std::max(from.y, to.y) + radius), marks.rows - 1);
  for (int y = std::max(cvCeil(std::min(from.y, to.y) - radius), 0); y <= last; ++y) {
    const auto inside = [&](int x) {
      const cv::Point2d offset = cv::Point2d(x, y) - from;
      const cv::Point2d rest =
          offset - std::clamp(offset.dot(way) / std::max(way.dot(way), 1.0), 0.0, 1.0) * way;
      return rest.dot(rest) <= radius * radius;
    };
    const int nearest =
        cvRound(from.x + (way.y == 0 ? 0 : std::clamp((y - from.y) / way.y, 0.0, 1.0)) * way.x);
    const auto end_towards = [&](int beyond) {
      int within = nearest;
      while (std::abs(beyond - within) > 1) {
        const int middle = (within + beyond) / 2;
        (inside(middle) ? within : beyond) = middle;
      }
      return within;
    };
    if (inside(nearest)) std::fill(marks[y] + end_towards(-1), marks[y] + end_towards(marks.cols) + 1, value);
  }
}

/// The first link that the marks, the box and the links before it forbid.
std::string conflicting_link(const Image& marks, const SegmentOptions& options) {
  // Each end's chain of links, and its side in that. Chain 0 is that of the marks.
  std::map<std::pair<int, int>, std::pair<int, int>> ends;
  const auto end_at = [&](Pixel pixel) {
    const int mark = view(marks).at<std::uint8_t>(point_of(pixel));
    const bool barred = options.box && !rect_of(*options.box).contains(point_of(pixel));
    const auto fresh = barred || mark == kBackground ? std::pair(0, -1)
                       : mark == kForeground         ? std::pair(0, 1)
                                                     : std::pair(static_cast<int>(ends.size()) + 1, 1);
    return ends.try_emplace({pixel.x, pixel.y}, fresh).first->second;
  };
  for (const auto* links : {&options.must_link, &options.cannot_link}) {
    const int sign = links == &options.must_link ? 1 : -1;
    for (const auto& [from, to] : *links) {
      const auto [first, second] = std::minmax({end_at(from), end_at(to)});
      const int turn = sign * first.second * second.second;
      if (first.first == second.first && turn < 0)
        return fmt::format("The link that {} ({}, {}) and ({}, {}) conflicts with {}. Click it to remove it.",
                           sign > 0 ? "joins" : "parts", from.x, from.y, to.x, to.y,
                           first.first == 0 ? "the marks or the box, which already settle both ends"
                                            : "the other links between those points");
      for (auto& [place, end] : ends) {
        if (end.first == second.first) end = {first.first, turn * end.second};
      }
    }
  }
  return "";
}

}  // namespace

void draw_stroke(cv::Mat1b marks, const Json& stroke, int value) {
  const std::vector<cv::Point> points = points_of(stroke);
  const double size = stroke.at("size");
  for (std::size_t k = 0; k < points.size(); ++k) {
    const cv::Point from = points[k > 0 ? k - 1 : 0];
    stroke.value("exact", false) ? fill_capsule(marks, from, points[k], size / 2, value)
                                 : cv::line(marks, from, points[k], value, static_cast<int>(size));
  }
}

Painting::Painting(const Layer& layer, cv::Size size)
    : marks(blank_image(size.width, size.height, 1)), regions_(layer.object == kRegions) {
  for (const Json& action : layer.actions) carry_out(action);
  const cv::Mat1b pixels = view(marks);
  // A click on each dot and stroke says in which order they came. What was erased or drawn over has none.
  for (const Json& action : layer.actions) {
    if (regions_ || action.at("kind") != "stroke" || action.at("pen") == kUnmarked) continue;
    const int pen = action.at("pen");
    const std::vector<cv::Point> points = points_of(action);
    const auto left =
        std::find_if(points.begin(), points.end(), [&](cv::Point own) { return pixels(own) == pen; });
    if (left != points.end()) options.clicks.push_back({left->x, left->y, pen == kForeground});
  }
  std::erase_if(anchors, [&](Pixel own) { return pixels(own.y, own.x) != kForeground; });
  widen_box();
  marked = cv::countNonZero(pixels) > 0;
  corrected =
      marked || options.box || options.area || !options.must_link.empty() || !options.cannot_link.empty();
}

void Painting::carry_out(const Json& action) {
  const std::string kind = action.at("kind");
  if (kind == "stroke") {
    const int pen = action.at("pen");
    if (regions_)
      return draw_stroke(view(marks), action,
                         pen == kForeground   ? action.at("label").get<int>()
                         : pen == kBackground ? kNoLabel
                                              : 0);
    draw_stroke(view(marks), action, pen);
    const std::vector<cv::Point> points = points_of(action);
    if (pen == kForeground) anchors.push_back({points[points.size() / 2].x, points[points.size() / 2].y});
  } else if (kind == "extent") {
    options.extent = static_cast<Extent>(
        std::find(kExtentNames.begin(), kExtentNames.end(), action.at("extent").get<std::string>()) -
        kExtentNames.begin());
  } else if (kind == "box") {
    const std::vector<cv::Point> corners = points_of(action);
    options.box = corners.empty() ? std::nullopt : std::optional(box_of(cv::boundingRect(corners)));
  } else if (kind == "link") {
    const std::vector<cv::Point> ends = points_of(action);
    (action.at("joins") ? options.must_link : options.cannot_link)
        .push_back({{ends[0].x, ends[0].y}, {ends[1].x, ends[1].y}});
  } else if (kind == "unlink") {
    const auto same = [ends = points_of(action)](const Link& link) {
      return point_of(link.first) == ends[0] && point_of(link.second) == ends[1];
    };
    for (auto* links : {&options.must_link, &options.cannot_link}) std::erase_if(*links, same);
  } else if (kind == "area") {
    const auto range = action.at("range").get<std::vector<double>>();
    options.area = range.empty() ? std::nullopt : std::optional(std::pair(range[0], range[1]));
  } else {
    suggestion = action;
  }
}

// A mark of the object outside the box says that the box was too small.
void Painting::widen_box() {
  if (!options.box || !has(kForeground)) return;
  options.box = box_of(rect_of(*options.box) | cv::boundingRect(cv::Mat1b(view(marks) == kForeground)));
}

bool Painting::has(int mark) const {
  return std::memchr(marks.pixels.data(), mark, marks.pixels.size()) != nullptr;
}

std::string Painting::missing(Model model) const {
  if (options.box || !options.prior.pixels.empty() || (has(kForeground) && has(kBackground))) return "";
  if (model == Model::pretrained)
    return has(kForeground) ? "" : "Click on the object, draw on it, or put a box around it.";
  return has(kForeground)   ? "Now draw on the background."
         : has(kBackground) ? "Now draw on the object."
                            : "Draw on the object and on the background, or put a box around the object.";
}

std::string Painting::conflict() const {
  if (std::string link = conflicting_link(marks, options); !link.empty()) return link;
  if (!options.area) return "A link's ends are too close to each other, or to a mark. Click it to remove it.";
  const cv::Mat1b allowed = options.box ? view(marks)(rect_of(*options.box)) : view(marks);
  const double percent = 100.0 / static_cast<double>(marks.pixels.size());
  const double least = percent * cv::countNonZero(allowed == kForeground);
  const double most = percent * cv::countNonZero(allowed != kBackground);
  const std::string area =
      fmt::format("The area of {:.1f} to {:.1f}%", 100 * options.area->first, 100 * options.area->second);
  if (100 * options.area->second < least)
    return fmt::format("{} conflicts with the object's marks, which alone cover {:.1f}%.", area, least);
  if (100 * options.area->first > most)
    return fmt::format("{} conflicts with {}, which leave{} only {:.1f}%.", area,
                       options.box ? "the box" : "the background's marks", options.box ? "s" : "", most);
  return area + " conflicts with the links.";
}

std::vector<std::string> Painting::flags() const {
  std::vector<std::string> words = {"--model=" + std::string(model_name(options.model))};
  if (regions_) words.emplace_back("--labels");
  for (const auto& [x, y, object] : options.clicks)
    words.push_back(fmt::format("--click={},{}{}", x, y, object ? "" : ",background"));
  if (options.extent != Extent::whole)
    words.push_back("--extent=" + kExtentNames.at(static_cast<int>(options.extent)));
  if (const auto& box = options.box)
    words.push_back(fmt::format("--box={},{},{},{}", box->left, box->top, box->right, box->bottom));
  if (options.area) words.push_back(fmt::format("--area={}:{}", options.area->first, options.area->second));
  for (const auto* links : {&options.must_link, &options.cannot_link}) {
    for (const auto& [from, to] : *links)
      words.push_back(fmt::format("--{}-link={},{}:{},{}", links == &options.must_link ? "must" : "cannot",
                                  from.x, from.y, to.x, to.y));
  }
  return words;
}

}  // namespace sdcut::app
