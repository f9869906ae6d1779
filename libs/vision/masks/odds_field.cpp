#include "pixels/shapes.hpp"
#include "vision/masks/pixel_cut.hpp"

namespace sdcut::app {
namespace {

/// The sample before a place, and the share of the one after it.
struct Between {
  Between(double place, int count) {
    place = std::clamp(place, 0.0, count - 1.0);
    before = std::min(static_cast<int>(place), count - 2);
    share = static_cast<float>(place - before);
  }
  [[nodiscard]] float of(const float* values) const {
    return values[before] + share * (values[before + 1] - values[before]);
  }

  int before;
  float share;
};

}  // namespace

cv::Point2f OddsField::place(cv::Point pixel) const {
  return cv::Point2d((pixel.x + 0.5 - frame.x) * odds.cols / frame.width - 0.5,
                     (pixel.y + 0.5 - frame.y) * odds.rows / frame.height - 0.5);
}

float OddsField::at(cv::Point pixel) const {
  const cv::Point2f point = place(pixel);
  const Between x(point.x, odds.cols);
  const Between y(point.y, odds.rows);
  return std::lerp(x.of(odds[y.before]), x.of(odds[y.before + 1]), y.share);
}

cv::Mat1f OddsField::sample(const cv::Rect& part, int step) const {
  cv::Mat1f values((part.height + step - 1) / step, (part.width + step - 1) / step);
  std::vector<Between> columns;
  columns.reserve(values.cols);
  for (int x = 0; x < values.cols; ++x)
    columns.emplace_back((part.x + (x + 0.5) * step - frame.x) * odds.cols / frame.width - 0.5, odds.cols);
  for_ranges(values.rows, 256, [&](Index begin, Index end) {
    std::vector<float> line(odds.cols);
    for (auto row = static_cast<int>(begin); row < end; ++row) {
      const Between y((part.y + (row + 0.5) * step - frame.y) * odds.rows / frame.height - 0.5, odds.rows);
      for (int k = 0; k < odds.cols; ++k)
        line[k] = odds(y.before, k) + y.share * (odds(y.before + 1, k) - odds(y.before, k));
      for (int x = 0; x < values.cols; ++x) values(row, x) = columns[x].of(line.data());
    }
  });
  return values;
}

cv::Rect OddsField::bounds() const {
  const cv::Rect cells = cv::boundingRect(cv::Mat1b(odds > 0));
  if (cells.empty()) return {};
  const double across = 1.0 * frame.width / odds.cols;
  const double down = 1.0 * frame.height / odds.rows;
  return (cv::Rect(cv::Point(cvFloor(cells.x * across), cvFloor(cells.y * down)),
                   cv::Point(cvCeil(cells.br().x * across), cvCeil(cells.br().y * down))) +
          frame.tl()) &
         frame;
}

Image OddsField::chances(cv::Size size) const {
  cv::Mat1f against;
  cv::Mat1b small;
  cv::exp(-odds, against);
  cv::Mat1f(255 / (1 + against)).convertTo(small, CV_8U);
  Image scores = blank_image(size.width, size.height, 1);
  cv::resize(small, view(scores)(frame), frame.size());
  return scores;
}

}  // namespace sdcut::app
