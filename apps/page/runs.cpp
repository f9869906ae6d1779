#include "page/runs.hpp"

#include <opencv2/imgproc.hpp>

namespace sdcut::app {

Runs runs_of(const Image& image) {
  Runs runs;
  for (auto from = image.pixels.begin(); from != image.pixels.end();) {
    const auto to =
        std::find_if(from, image.pixels.end(), [&](std::uint8_t value) { return value != *from; });
    runs.insert(runs.end(), {*from, to - from});
    from = to;
  }
  return runs;
}

Json runs_json(const Image& image) {
  return {{"width", image.width}, {"height", image.height}, {"runs", runs_of(image)}};
}

void check_runs(const Runs& runs, cv::Size size) {
  std::int64_t left = std::int64_t{size.width} * size.height;
  bool sound = runs.size() % 2 == 0;
  for (std::size_t k = 0; sound && k < runs.size(); k += 2) {
    sound = runs[k] >= 0 && runs[k] <= UINT8_MAX && runs[k + 1] >= 0 && runs[k + 1] <= left;
    if (sound) left -= runs[k + 1];
  }
  if (!sound || left != 0) throw std::invalid_argument("a suggestion does not fit the photo");
}

Image image_of(const Runs& runs, cv::Size size) {
  Image image = blank_image(size.width, size.height, 1);
  auto at = image.pixels.begin();
  for (std::size_t k = 0; k < runs.size(); k += 2) at = std::fill_n(at, runs[k + 1], runs[k]);
  return image;
}

void paint_runs(const Runs& runs, std::uint8_t value, Image& image) {
  auto at = image.pixels.begin();
  for (std::size_t k = 0; k < runs.size(); at += runs[k + 1], k += 2) {
    if (runs[k] != 0) std::fill_n(at, runs[k + 1], value);
  }
}

std::int64_t area_of(const Runs& runs) {
  std::int64_t area = 0;
  for (std::size_t k = 0; k < runs.size(); k += 2) area += runs[k] != 0 ? runs[k + 1] : 0;
  return area;
}

cv::Size size_within(cv::Size size, double longest) {
  const double scale = std::min(1.0, longest / std::max(size.width, size.height));
  return {std::max(1, cvRound(scale * size.width)), std::max(1, cvRound(scale * size.height))};
}

Image resized(const Image& image, cv::Size size, int interpolation) {
  if (size_of(image) == size) return image;
  Image other = blank_image(size.width, size.height, image.channels);
  cv::resize(view(image), view(other), size, 0, 0, interpolation);
  return other;
}

}  // namespace sdcut::app
