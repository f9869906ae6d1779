// Many pictures on one sheet.
#pragma once

#include <opencv2/imgproc.hpp>

#include "draw/plot.hpp"

namespace sdcut::app {

/// A grid of captioned thumbnails. Any thread may fill its own cell.
class ContactSheet {
 public:
  explicit ContactSheet(std::size_t count)
      : columns_(static_cast<int>(std::ceil(std::sqrt(static_cast<double>(count))))),
        cell_(std::clamp(2000 / columns_, 100, 320), std::clamp(1500 / columns_, 75, 240) + kCaption),
        image_(blank_image(columns_ * cell_.width,
                           (static_cast<int>(count) + columns_ - 1) / columns_ * cell_.height, 3, 255)) {}

  void place(int index, const Image& picture, const std::string& caption) {
    const cv::Mat cell =
        view(image_)(cv::Rect({index % columns_ * cell_.width, index / columns_ * cell_.height}, cell_));
    const double scale =
        std::min((cell_.width - 6.0) / picture.width, (cell_.height - kCaption - 4.0) / picture.height);
    const cv::Size size(std::max(1, cvRound(scale * picture.width)),
                        std::max(1, cvRound(scale * picture.height)));
    const cv::Point corner((cell_.width - size.width) / 2, (cell_.height - kCaption - size.height + 4) / 2);
    cv::resize(view(picture), cell(cv::Rect(corner, size)), size, 0, 0, cv::INTER_AREA);
    draw_label(cell, caption, {corner.x, corner.y + size.height + 13}, cell_.width - corner.x, 0.42);
  }

  [[nodiscard]] const Image& image() const { return image_; }

 private:
  static constexpr int kCaption = 20;
  int columns_;
  cv::Size cell_;
  Image image_;
};

}  // namespace sdcut::app
