// Pictures of points, in a grid of titled panels.
#pragma once

#include <functional>
#include <string>

#include "pixels/view.hpp"

namespace sdcut::app {

// In RGB order. Readers with colour blindness can tell these two apart.
inline const cv::Scalar kOrange(230, 120, 20);
inline const cv::Scalar kBlue(20, 110, 190);
inline const cv::Scalar kGrey(110, 110, 110);

/// Writes a line of ASCII text that starts at the given corner, shortened if it is wider than `width`.
void draw_label(const cv::Mat& canvas, std::string text, cv::Point corner, int width, double size = 0.55);

class Plot {
 public:
  Plot(int columns, int rows, int panel_size, const std::string& heading = "");

  /// Starts the next panel, scaled so that the given 2-D points fit. The second axis points up.
  void begin(const std::string& title, const Points& extent);

  /// A radius that keeps so many dots apart.
  [[nodiscard]] double dot_radius(Index count) const;
  void dot(const Eigen::RowVector2d& at, double radius, const cv::Scalar& color);
  void line(const Eigen::RowVector2d& from, const Eigen::RowVector2d& to, const cv::Scalar& color);

  /// Darker where more points fall, as on a wall that is seen from above.
  void density(const Points& points);
  void label(const Eigen::RowVector2d& at, const std::string& text);

  /// In the panel's lower left corner, in the points' own units.
  void scale_bar();
  /// In its lower right corner: the colours of the shares from 0 to 1, with a word at each end.
  void color_bar(const std::function<cv::Scalar(double)>& color, const std::string& low,
                 const std::string& high);
  /// Fills the next panel.
  void legend(const std::string& title, const std::vector<std::pair<cv::Scalar, std::string>>& rows);

  [[nodiscard]] const Image& image() const { return image_; }

 private:
  [[nodiscard]] cv::Point place(const Eigen::RowVector2d& at) const;

  int columns_, size_, top_, panels_ = 0;
  Image image_;
  cv::Mat panel_;
  Eigen::RowVector2d centre_;
  double scale_ = 1;
};

}  // namespace sdcut::app
