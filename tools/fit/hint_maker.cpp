#include "hint_maker.hpp"

#include "pixels/shapes.hpp"

namespace sdcut::fit {
namespace {

double between(double low, double high, detail::Random& random) {
  return low + (high - low) * random.uniform();
}

cv::Point any_of(const cv::Mat& set, detail::Random& random) {
  std::vector<cv::Point> pixels;
  cv::findNonZero(set, pixels);
  return pixels.empty() ? cv::Point() : pixels[random.below(pixels.size())];
}

cv::Mat shifted(const cv::Mat& image, double across, double down) {
  cv::Mat moved;
  cv::warpAffine(image, moved, cv::Matx23d(1, 0, across, 0, 1, down), image.size(), cv::INTER_NEAREST,
                 cv::BORDER_REPLICATE);
  return moved;
}

}  // namespace

cv::Mat1f depth_in(const cv::Mat1b& set) {
  cv::Mat1b framed;
  cv::copyMakeBorder(set, framed, 1, 1, 1, 1, cv::BORDER_CONSTANT, 0);
  cv::Mat1f depth;
  cv::distanceTransform(framed, depth, cv::DIST_L2, 3);
  return depth(cv::Rect({1, 1}, set.size())).clone();
}

void draw_within(const cv::Mat1b& set, int mark, cv::Mat1b& marks, detail::Random& random) {
  cv::Mat1i pieces;
  cv::Mat1i sizes;
  cv::Mat1d centres;
  const int count = cv::connectedComponentsWithStats(set, pieces, sizes, centres);
  int largest = 0;
  for (int k = 1; k < count; ++k) largest = std::max(largest, sizes(k, cv::CC_STAT_AREA));
  for (int k = 1; k < count; ++k) {
    if (sizes(k, cv::CC_STAT_AREA) < std::min(largest, static_cast<int>(set.total() / 60))) continue;
    const cv::Mat1b piece = pieces == k;
    const cv::Mat1f depth = depth_in(piece);
    const double deepest = cv::norm(depth, cv::NORM_INF);
    const cv::Moments moments = cv::moments(piece, true);
    for (int line = 0, lines = 1 + random.below(3) / 2; line < lines; ++line) {
      const double angle =
          std::atan2(2 * moments.mu11, moments.mu20 - moments.mu02) / 2 + (0.2 + line) * random.normal();
      const cv::Point centre = any_of(depth >= (line == 0 ? 0.85 : 0.4) * deepest, random);
      const cv::Point reach(cv::Point2d(std::cos(angle), std::sin(angle)) * between(0.04, 0.35, random) *
                            set.cols);
      cv::Mat1b drawn(set.size(), 0);
      cv::line(drawn, centre - reach, centre + reach, 255, 3);
      marks.setTo(mark, drawn & (depth >= between(0.2, 0.6, random) * deepest));
    }
  }
}

Image make_strokes(const Image& truth, detail::Random& random) {
  cv::Mat1b marks(truth.height, truth.width, std::uint8_t{0});
  const cv::Mat1b object = app::view(truth) == kForeground;
  draw_within(object, kForeground, marks, random);
  cv::Mat1f distance;
  cv::distanceTransform(~object, distance, cv::DIST_L2, 3);
  const double size = std::sqrt(cv::countNonZero(object));
  const double gap = std::min(between(0.12, 0.6, random) * size, 0.6 * cv::norm(distance, cv::NORM_INF));
  cv::Mat1b covered(marks.size(), 0);
  const cv::Mat1b clear = (distance > 0.4 * gap) & (app::view(truth) == kBackground);
  const bool straight = random.below(4) > 0;
  for (int arc = 0, arcs = 2 + random.below(3); arc < arcs; ++arc) {
    const cv::Mat1b ring = (cv::abs(distance - between(0.6, 1.6, random) * gap - 2) < 1.5) & clear;
    const cv::Point centre = any_of(ring & ~covered, random);
    const double radius = between(0.2, 0.6, random) * size;
    cv::Mat1b disc(marks.size(), 0);
    cv::circle(disc, centre, cvRound(radius), 255, cv::FILLED);
    cv::circle(covered, centre, cvRound(2 * radius), 255, cv::FILLED);
    cv::Mat1b drawn = ring & disc;
    if (straight) {
      const cv::Moments moments = cv::moments(drawn, true);
      const double angle =
          std::atan2(2 * moments.mu11, moments.mu20 - moments.mu02) / 2 + 0.2 * random.normal();
      const cv::Point reach(cv::Point2d(std::cos(angle), std::sin(angle)) * radius);
      cv::line(drawn = 0, centre - reach, centre + reach, 255, 3);
    }
    marks.setTo(kBackground, drawn & clear);
  }
  return app::to_image(marks);
}

Image vary_strokes(const Image& strokes, const Image& truth, detail::Random& random) {
  cv::Mat1b marks = shifted(app::view(strokes), 6 * random.normal(), 6 * random.normal());
  marks.setTo(0, marks != app::view(truth));
  cv::circle(marks, any_of(marks, random), cvRound(between(0, 50, random)), 0, cv::FILLED);
  return app::to_image(marks);
}

cv::Rect make_box(const Image& truth, detail::Random& random) {
  const cv::Rect tight = cv::boundingRect(app::view(truth) == kForeground);
  const double slack = 0.01 + 0.12 * std::pow(random.uniform(), 3);
  const auto margin = [&] {
    return cvRound(between(0.2, 1.8, random) * slack * std::sqrt(truth.pixels.size()));
  };
  const cv::Point before{margin(), margin()};
  const cv::Point after{margin(), margin()};
  return cv::Rect(tight.tl() - before, tight.br() + after) & cv::Rect(0, 0, truth.width, truth.height);
}

Image make_prior(const Image& truth, detail::Random& random) {
  const cv::Mat1b object = app::view(truth) == kForeground;
  const double error = 0.09 * std::sqrt(cv::countNonZero(object)) * std::pow(random.uniform(), 1.5);
  const double shift = random.below(2) * 0.7 * error;
  cv::Mat prior = shifted(object, shift * random.normal(), shift * random.normal());
  const double coarseness = 1 + between(0, 3, random) * error;
  cv::resize(prior, prior, {cvCeil(object.cols / coarseness), cvCeil(object.rows / coarseness)}, 0, 0,
             cv::INTER_AREA);
  if (random.below(2) == 0) cv::GaussianBlur(prior, prior, {}, 0.8);
  cv::resize(prior, prior, object.size(), 0, 0, random.below(4) == 0 ? cv::INTER_NEAREST : cv::INTER_LINEAR);
  if (random.below(3) > 0) prior = prior > between(60, 195, random);
  return app::to_image(prior);
}

}  // namespace sdcut::fit
