#include "draw/plot.hpp"

#include <algorithm>
#include <opencv2/imgproc.hpp>
#include <sstream>

namespace sdcut::app {
namespace {
constexpr int kTitleHeight = 30;
constexpr int kFractionBits = 4;  // OpenCV draws at fixed-point positions.
constexpr int kFraction = 1 << kFractionBits;
}  // namespace

void draw_label(const cv::Mat& canvas, std::string text, cv::Point corner, int width, double size) {
  std::erase_if(text, [](unsigned char c) { return (c & 0xC0) == 0x80; });
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  while (text.size() > 3 && cv::getTextSize(text, cv::FONT_HERSHEY_SIMPLEX, size, 1, nullptr).width > width) {
    text.replace(text.size() - 3, 3, "..");
  }
  cv::putText(canvas, text, corner, cv::FONT_HERSHEY_SIMPLEX, size, cv::Scalar::all(30),
              std::max(1, cvRound(1.5 * size)), cv::LINE_AA);
}

Plot::Plot(int columns, int rows, int panel_size, const std::string& heading)
    : columns_(columns),
      size_(panel_size),
      top_(heading.empty() ? 0 : kTitleHeight + 6),
      image_(blank_image(columns * size_, top_ + rows * (size_ + kTitleHeight), 3, 255)) {
  draw_label(view(image_), heading, {8, kTitleHeight - 4}, image_.width - 16,
             heading.size() > 90 ? 0.45 : 0.62);
}

void Plot::begin(const std::string& title, const Points& extent) {
  const cv::Point corner(panels_ % columns_ * size_, top_ + panels_ / columns_ * (size_ + kTitleHeight));
  ++panels_;
  draw_label(view(image_), title, corner + cv::Point(8, kTitleHeight - 8), size_ - 16);
  panel_ = view(image_)(cv::Rect(corner.x, corner.y + kTitleHeight, size_, size_));
  cv::rectangle(panel_, cv::Rect(4, 0, size_ - 8, size_ - 4), cv::Scalar::all(215));
  const Eigen::RowVector2d low = extent.colwise().minCoeff();
  const Eigen::RowVector2d high = extent.colwise().maxCoeff();
  centre_ = (low + high) / 2;
  scale_ = 0.9 * size_ / std::max((high - low).maxCoeff(), 1e-300);
}

double Plot::dot_radius(Index count) const {
  return std::clamp(0.12 * size_ / std::sqrt(static_cast<double>(count)), 0.5, 4.5);
}

cv::Point Plot::place(const Eigen::RowVector2d& at) const {
  const Eigen::RowVector2d offset = (scale_ * (at - centre_)).cwiseMax(-size_).cwiseMin(size_);
  return {cvRound(kFraction * (size_ / 2.0 + offset[0])), cvRound(kFraction * (size_ / 2.0 - offset[1]))};
}

void Plot::dot(const Eigen::RowVector2d& at, double radius, const cv::Scalar& color) {
  if (radius > 1.5)
    return cv::circle(panel_, place(at), cvRound(kFraction * radius), color, cv::FILLED, cv::LINE_AA,
                      kFractionBits);
  const int side = cvRound(2 * radius);
  const cv::Rect box = cv::Rect(place(at) / kFraction, cv::Size(side, side)) & cv::Rect(0, 0, size_, size_);
  const cv::Vec3b pixel(cv::Vec3d(color[0], color[1], color[2]));
  for (int y = box.y; y < box.br().y; ++y) std::fill_n(panel_.ptr<cv::Vec3b>(y, box.x), box.width, pixel);
}

void Plot::line(const Eigen::RowVector2d& from, const Eigen::RowVector2d& to, const cv::Scalar& color) {
  cv::line(panel_, place(from), place(to), color, 1, cv::LINE_AA, kFractionBits);
}

void Plot::density(const Points& points) {
  cv::Mat_<float> counts(size_, size_, 0.0F);
  for (const auto& point : points.rowwise()) {
    if (const cv::Point at = place(point) / kFraction; cv::Rect(0, 0, size_, size_).contains(at))
      ++counts(at);
  }
  const double usual = static_cast<double>(points.rows()) / std::max(cv::countNonZero(counts), 1);
  for (int k = 0; k < size_ * size_; ++k) {
    if (const double count = counts(k); count > 0)
      panel_.at<cv::Vec3b>(k / size_, k % size_) =
          cv::Vec3b::all(cv::saturate_cast<std::uint8_t>(40 + 215 * std::exp(-count / (3 * usual))));
  }
}

void Plot::label(const Eigen::RowVector2d& at, const std::string& text) {
  draw_label(panel_, text, place(at) / kFraction + cv::Point(6, -4), size_ / 5, 0.36);
}

void Plot::scale_bar() {
  const double wanted = size_ / (4 * scale_);
  const double power = std::pow(10, std::floor(std::log10(wanted)));
  const double length = power * (wanted >= 5 * power ? 5 : wanted >= 2 * power ? 2 : 1);
  const int pixels = cvRound(length * scale_);
  std::ostringstream text;
  text << length;
  cv::rectangle(panel_, cv::Rect(12, size_ - 14, pixels, 3), cv::Scalar::all(30), cv::FILLED);
  draw_label(panel_, text.str(), {pixels + 18, size_ - 9}, size_ / 3, 0.42);
}

void Plot::color_bar(const std::function<cv::Scalar(double)>& color, const std::string& low,
                     const std::string& high) {
  const int width = size_ / 5;
  const int left = size_ - width - 76;
  for (int x = 0; x < width; ++x)
    cv::line(panel_, {left + x, size_ - 18}, {left + x, size_ - 10}, color(x / (width - 1.0)));
  draw_label(panel_, low, {left - 12, size_ - 9}, 40, 0.42);
  draw_label(panel_, high, {left + width + 4, size_ - 9}, 70, 0.42);
}

void Plot::legend(const std::string& title, const std::vector<std::pair<cv::Scalar, std::string>>& rows) {
  constexpr int kRow = 22;
  begin(title, Points::Zero(1, 2));
  const int each = size_ / kRow - 1;
  const int columns = (static_cast<int>(rows.size()) + each - 1) / each;
  for (int k = 0; k < std::ssize(rows); ++k) {
    const cv::Point corner(14 + k / each * (size_ / columns), 10 + k % each * kRow);
    cv::rectangle(panel_, cv::Rect(corner, cv::Size(14, 14)), rows[k].first, cv::FILLED);
    draw_label(panel_, rows[k].second, corner + cv::Point(22, 12), size_ / columns - 44, 0.48);
  }
}

}  // namespace sdcut::app
