#include "page/drawing.hpp"

#include <fmt/format.h>

#include "pixels/shapes.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

constexpr int kWidestPen = 2000;
constexpr std::size_t kLongestName = 200;

void demand(bool holds, const std::string& what) {
  if (!holds) throw std::invalid_argument("the drawing is not valid: " + what);
}

std::vector<cv::Point> points_of(const Json& action, cv::Size size, std::size_t least, std::size_t most) {
  const auto numbers = action.at("points").get<std::vector<double>>();
  demand(numbers.size() % 2 == 0 && numbers.size() >= 2 * least && numbers.size() / 2 <= most,
         "an action has the wrong number of points");
  std::vector<cv::Point> points;
  for (std::size_t k = 0; k < numbers.size(); k += 2) {
    demand(numbers[k] >= 0 && numbers[k] < size.width && numbers[k + 1] >= 0 && numbers[k + 1] < size.height,
           fmt::format("a point lies outside the photo of {} x {} pixels", size.width, size.height));
    points.emplace_back(static_cast<int>(numbers[k]), static_cast<int>(numbers[k + 1]));
  }
  return points;
}

void carry_out(const Json& action, Painting& painting) {
  cv::Mat marks = view(painting.marks);
  SegmentOptions& options = painting.options;
  const std::string kind = action.at("kind");
  if (kind == "stroke") {
    const double pen = action.at("pen");
    const double size = action.at("size");
    demand(pen >= 0 && pen < static_cast<double>(painting.palette.size()) && size >= 1 && size <= kWidestPen,
           "a stroke has no such pen or size");
    const std::vector<cv::Point> points = points_of(action, marks.size(), 1, SIZE_MAX);
    for (std::size_t k = 0; k < points.size(); ++k)
      cv::line(marks, points[k > 0 ? k - 1 : 0], points[k], std::floor(pen), static_cast<int>(size));
    // A hand may slip a little during a click.
    const auto near = [&](cv::Point point) { return cv::norm(point - points[0]) <= size / 2; };
    if (const auto mark = static_cast<int>(pen);
        (mark == kForeground || mark == kBackground) && std::all_of(points.begin(), points.end(), near))
      options.clicks.push_back({points[0].x, points[0].y, mark == kForeground});
  } else if (kind == "extent") {
    const auto found =
        std::find(kExtentNames.begin(), kExtentNames.end(), action.at("extent").get<std::string>());
    demand(found != kExtentNames.end(), "an extent is not whole, part, subpart or group");
    options.extent = static_cast<Extent>(found - kExtentNames.begin());
  } else if (kind == "box") {
    const std::vector<cv::Point> corners = points_of(action, marks.size(), 0, 2);
    const cv::Rect box = corners.empty() ? cv::Rect() : cv::boundingRect(corners);
    options.box =
        corners.empty() ? std::nullopt : std::optional(Box{box.x, box.y, box.br().x - 1, box.br().y - 1});
  } else if (kind == "link") {
    const std::vector<cv::Point> ends = points_of(action, marks.size(), 2, 2);
    (action.at("joins") ? options.must_link : options.cannot_link)
        .push_back({{ends[0].x, ends[0].y}, {ends[1].x, ends[1].y}});
  } else if (kind == "area") {
    const auto range = action.at("range").get<std::vector<double>>();
    demand(range.empty() || (range.size() == 2 && range[0] >= 0 && range[0] <= range[1] && range[1] <= 1),
           "an area is not a range within 0 to 1");
    options.area = range.empty() ? std::nullopt : std::optional(std::pair(range[0], range[1]));
  } else {
    demand(kind == "suggestion" || kind == "clear", "an action is of an unknown kind");
    painting.suggested = kind == "suggestion";
    if (kind == "suggestion") return;
    marks = 0;
    options = {};
  }
}

}  // namespace

Json empty_drawing() {
  return {{"version", kDrawingVersion},
          {"revision", 0},
          {"pens", Json::array({{{"name", "Object"}, {"color", "#eb1e1e"}},
                                {{"name", "Background"}, {"color", "#285aff"}}})},
          {"actions", Json::array()}};
}

Painting::Painting(const Json& drawing, int width, int height) try
    : marks(blank_image(width, height, 1)), palette(1) {
  demand(drawing.at("version") == kDrawingVersion, "it is of another version of sdcut");
  demand(drawing.at("revision").is_number_integer() && drawing.at("pens").is_array() &&
             drawing.at("actions").is_array(),
         "a field has the wrong type");
  demand(drawing.at("pens").size() >= 2 && drawing.at("pens").size() <= kMostLabels,
         fmt::format("there must be from 2 to {} pens", kMostLabels));
  for (const Json& pen : drawing.at("pens")) {
    const std::string color = pen.at("color");
    demand(color.size() == 7 && color[0] == '#' &&
               color.find_first_not_of("0123456789abcdefABCDEF", 1) == std::string::npos,
           "a colour is not #RRGGBB");
    demand(pen.at("name").get<std::string>().size() <= kLongestName, "a pen's name is too long");
    palette.push_back(parse_color(color));
  }
  for (const Json& action : drawing.at("actions")) carry_out(action, *this);
  std::erase_if(options.clicks, [&](const Click& click) {  // Those that were erased or drawn over.
    return view(marks).at<std::uint8_t>(click.y, click.x) != (click.object ? kForeground : kBackground);
  });
  for (int pen = 1; pen < std::ssize(palette); ++pen)
    used.push_back(std::memchr(marks.pixels.data(), pen, marks.pixels.size()) != nullptr);
} catch (const Json::exception& error) {
  demand(false, error.what());
}

void Painting::use(Model model, const Path& weights) {
  if (has_many_labels()) options = {};
  options.model = model;
  options.weights = weights;
  if (model != Model::pretrained) options.clicks.clear();  // The fast model reads them from the marks.
}

std::string Painting::missing() const {
  if (has_many_labels())
    return std::count(used.begin(), used.end(), true) < 2 ? "Now draw with a second pen." : "";
  if (options.box || suggested || (used[0] && used[1])) return "";
  if (options.model == Model::pretrained)
    return used[0] ? "" : "Click on the object, draw on it, or put a box around it.";
  return used[0]   ? "Now draw on the background."
         : used[1] ? "Now draw on the object."
                   : "Draw on the object and on the background, or put a box around the object.";
}

std::vector<std::string> Painting::flags() const {
  std::vector<std::string> words = {"--model=" + std::string(model_name(options.model))};
  if (has_many_labels()) words.emplace_back("--labels");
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
