#include "segmentation/pretrained/constraints.hpp"

#include "pixels/shapes.hpp"
#include "segmentation/marks.hpp"

namespace sdcut::app {
namespace {

constexpr float kOutlinePull = 0.5F;  // In log odds for each cell away from the outline.
constexpr double kRangeInset = 0.2;   // The share of the area's range, at each end, that is not aimed at.
constexpr int kAreaAttempts = 3;

/// The odds, made ever surer away from the outline, so that a shift moves that and starts no islands.
cv::Mat1f sloped(const cv::Mat1f& odds) {
  cv::Mat1f inward;
  cv::Mat1f outward;
  cv::distanceTransform(odds > 0, inward, cv::DIST_L2, 5);
  cv::distanceTransform(odds <= 0, outward, cv::DIST_L2, 5);
  cv::Mat1f smooth;  // Away from the outline, the network's odds have a grain.
  cv::GaussianBlur(odds, smooth, {}, 1);
  return smooth + kOutlinePull * (cv::min(inward, odds.cols) - cv::min(outward, odds.cols));
}

/// Shifted so that about so many of the allowed pixels are inside.
OddsField shifted(const ObjectEvidence& evidence, double pixels) {
  const OddsField& field = evidence.field;
  const cv::Mat1f some = field.sample(evidence.allowed & field.frame, std::max(1, cvFloor(field.cell())));
  std::vector<float> values(some.begin(), some.end());
  const double share = std::clamp(pixels / (evidence.allowed & field.frame).area(), 0.0, 1.0);
  const auto level = values.begin() + static_cast<Index>(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), level, values.end(), std::greater());
  return {field.odds - *level, field.frame};
}

/// The fewest and the most pixels that the area and the marks leave the object.
std::pair<double, double> pixel_range(const Image& photo, const Image& marks, const cv::Rect& allowed,
                                      std::pair<double, double> area) {
  constexpr double kRounding = 1e-6;  // Of a share times the number of pixels.
  const double all = 1.0 * photo.width * photo.height;
  const auto count = [&](Mark mark) {
    return marks.pixels.empty() ? 0 : cv::countNonZero(view(marks)(allowed) == mark);
  };
  return {std::max<double>(std::ceil(area.first * all - kRounding), count(kForeground)),
          std::min<double>(std::floor(area.second * all + kRounding), allowed.area() - count(kBackground))};
}

}  // namespace

std::optional<Clicks> sides_of_links(const Image& photo, const SegmentOptions& options, const Image& marks,
                                     const cv::Rect& allowed, const OddsField& field) {
  Clicks ends;
  const auto number = [&](Pixel pixel) {
    const Click end{pixel.x, pixel.y};
    if (std::find(ends.begin(), ends.end(), end) == ends.end()) ends.push_back(end);
    return static_cast<int>(std::find(ends.begin(), ends.end(), end) - ends.begin());
  };
  std::vector<Entry> links;
  links.reserve(options.must_link.size() + options.cannot_link.size());
  for (const auto& [from, to] : options.must_link) links.push_back({number(from), number(to), 1});
  for (const auto& [from, to] : options.cannot_link) links.push_back({number(from), number(to), -1});
  Vector given = Vector::Zero(std::ssize(ends));
  std::vector<std::pair<float, int>> order;
  for (int k = 0; k < given.size(); ++k) {
    const int mark = marks.pixels.empty() ? int{kUnmarked} : view(marks).at<std::uint8_t>(pixel_of(ends[k]));
    given[k] = mark == kBackground || !allowed.contains(pixel_of(ends[k])) ? -1 : mark == kForeground ? 1 : 0;
    order.emplace_back(-std::abs(support(field, ends[k])), k);
  }
  std::sort(order.begin(), order.end());
  // If the likeliest sides leave no room for the area, each free chain leans to the object, and then away
  // from it.
  for (const int lean : {0, 1, -1}) {
    Vector sides = follow_links(given, links);
    for (const auto& [margin, k] : order) {
      if (sides[k] == 0) {
        const Vector chain = follow_links(Vector::Unit(sides.size(), k), links);
        sides += (lean != 0 ? lean * chain.sum() >= 0 : support(field, {ends[k].x, ends[k].y}) > 0)
                     ? chain
                     : Vector(-chain);
      }
      ends[k].object = sides[k] > 0;
    }
    if (std::any_of(links.begin(), links.end(),
                    [&](const Entry& link) { return sides[link.row] != link.value * sides[link.column]; }))
      break;
    if (!options.area) return ends;
    const auto [least, most] = pixel_range(photo, with_clicks(photo, marks, ends), allowed, *options.area);
    if (least <= most) return ends;
  }
  return std::nullopt;
}

PixelCut cut_to_area(const Image& photo, const Image& marks, ObjectEvidence evidence, const Clicks& held,
                     const SegmentOptions& options, const Job& job) {
  const auto [least, most] = pixel_range(photo, marks, evidence.allowed, options.area.value());
  PixelCut cut = cut_pixels(photo, marks, {evidence}, job, options.solver);
  double pixels = cv::countNonZero(view(cut.labels));
  if (pixels >= least && pixels <= most) return cut;
  const double inset = kRangeInset * std::min(most - least, std::clamp(pixels, least, most) / 4);
  const double wanted = std::clamp(pixels, least + inset, most - inset);
  const ObjectEvidence steep{{sloped(evidence.field.odds), evidence.field.frame}, evidence.allowed};
  double aim = wanted;
  for (int attempt = 0; attempt < kAreaAttempts; ++attempt, aim += wanted - pixels) {
    evidence.field = bent(shifted(steep, aim), held);
    if (job.past_deadline()) break;
    cut = cut_pixels(photo, marks, {evidence}, job, options.solver);
    pixels = cv::countNonZero(view(cut.labels));
    if (pixels >= least && pixels <= most) return cut;
  }
  return cut_pixels(photo, marks, {evidence}, job, options.solver, {.pixels = std::llround(wanted)});
}

}  // namespace sdcut::app
