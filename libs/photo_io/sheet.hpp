// An image of strokes, with what lies under them: a plain or a transparent layer, or a copy of the photo.
#pragma once

#include <opencv2/core.hpp>

#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {

using Rgb = cv::Vec3i;

inline int color_distance(const Rgb& a, const Rgb& b) {
  return std::max({std::abs(a[0] - b[0]), std::abs(a[1] - b[1]), std::abs(a[2] - b[2])});
}
inline bool is_grey(const Rgb& color) { return color_distance(color, Rgb::all(color[1])) <= 12; }

class Sheet {
 public:
  /// Throws if it is none of those.
  Sheet(const File& file, Decoded decoded, const Photo& photo);

  enum Kind { kPlain, kTransparent, kPhoto } kind = kPlain;

  [[nodiscard]] std::size_t size() const { return photo_.pixels.size() / 3; }
  [[nodiscard]] std::size_t width() const { return photo_.width; }
  [[nodiscard]] bool lossy() const { return lossy_; }
  [[nodiscard]] bool opaque(std::size_t i) const {
    return image_.channels != 4 || image_.pixels[4 * i + 3] >= least_alpha_;
  }
  [[nodiscard]] Rgb color(std::size_t i) const { return color_in(image_, i); }
  [[nodiscard]] Rgb ground(std::size_t i) const { return kind == kPhoto ? color_in(photo_, i) : ground_; }
  [[nodiscard]] bool inked(std::size_t i) const {
    return opaque(i) && (kind == kTransparent || color_distance(color(i), ground(i)) > noise_);
  }

  /// How much of the pixel the pen covers; negative if its colour is no blend of the ground and the pen.
  [[nodiscard]] double coverage(std::size_t i, const Rgb& pen) const;

 private:
  static Rgb color_in(const Image& image, std::size_t i) {
    const std::uint8_t* pixel = &image.pixels[i * image.channels];
    return image.channels == 1 ? Rgb::all(*pixel) : Rgb(pixel[0], pixel[1], pixel[2]);
  }
  [[nodiscard]] std::size_t sample_step() const;
  /// How many samples of the image are the photo's own, to within so much.
  [[nodiscard]] std::size_t count_alike(const Image& image, int within) const;
  void choose_kind(const File& file);

  Image image_;
  const Photo& photo_;
  bool lossy_;
  Rgb ground_ = Rgb::all(0);
  int noise_ = 0;
  int least_alpha_ = 1;
};

}  // namespace sdcut::app
