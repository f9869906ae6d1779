// A mask in the forms that trainers read.
#pragma once

#include <string>

#include "pixels/view.hpp"

namespace sdcut::app {

/// COCO's compressed run lengths (Lin et al., 2014), which keep every pixel.
std::string coco_counts(const Image& mask);

/// One closed polygon through the centres of the border's pixels. A YOLO object can have only one, so further
/// pieces and holes are joined to it by bridges that have no width. Empty if the mask is.
std::vector<cv::Point> single_polygon(const Image& mask);

}  // namespace sdcut::app
