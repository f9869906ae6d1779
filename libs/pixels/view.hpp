// Between our images and OpenCV's.
#pragma once

#include <opencv2/core.hpp>
#include <sdcut/application.hpp>

namespace sdcut::app {

/// Keeps OpenCV's own thread pool idle while any such scope lives, so that one setting governs all threads.
class SerialOpenCv {
 public:
  SerialOpenCv();
  ~SerialOpenCv();
  SerialOpenCv(const SerialOpenCv&) = delete;
  SerialOpenCv& operator=(const SerialOpenCv&) = delete;
};

inline Image blank_image(int width, int height, int channels, std::uint8_t value = 0) {
  return {width, height, channels,
          std::vector<std::uint8_t>(static_cast<std::size_t>(width) * height * channels, value)};
}

/// The same pixels, not a copy. OpenCV has no read-only matrix, so the caller keeps a const image unchanged.
inline cv::Mat view(const Image& image) {
  return {image.height, image.width, CV_8UC(image.channels), const_cast<std::uint8_t*>(image.pixels.data())};
}

inline Image to_image(const cv::Mat& matrix) {
  Image image = blank_image(matrix.cols, matrix.rows, matrix.channels());
  matrix.copyTo(view(image));
  return image;
}

}  // namespace sdcut::app
