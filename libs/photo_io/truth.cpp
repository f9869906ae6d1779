#include "photo_io/truth.hpp"

#include <opencv2/imgproc.hpp>

#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {
namespace {

/// A mask with transparent parts becomes its alpha channel, whatever it was painted in.
void keep_outline(Image& mask) {
  Image alpha = blank_image(mask.width, mask.height, 1);
  cv::extractChannel(view(mask), view(alpha), 3);
  if (*std::min_element(alpha.pixels.begin(), alpha.pixels.end()) == 0) mask = std::move(alpha);
}

}  // namespace

Image read_truth(const File& file, cv::Size size, const std::vector<Color>& object_colors) {
  Decoded decoded = read_image(file);
  if (decoded.image.channels == 4 && object_colors.empty()) keep_outline(decoded.image);
  const Image photo = to_photo(std::move(decoded.image));
  cv::Mat3b map;
  cv::resize(view(photo), map, size, 0, 0, decoded.lossy ? cv::INTER_LINEAR : cv::INTER_NEAREST_EXACT);
  const int middle =
      *std::max_element(photo.pixels.begin(), photo.pixels.end()) == 1 ? 0 : 128;  // A mask may be 0 and 1.
  Image truth = blank_image(size.width, size.height, 1);
  std::size_t colored = 0;
  std::transform(map[0], map[0] + map.total(), truth.pixels.begin(), [&](const cv::Vec3b& pixel) {
    const Color color = {pixel[0], pixel[1], pixel[2]};
    if (!object_colors.empty()) {
      if (std::find(object_colors.begin(), object_colors.end(), color) != object_colors.end())
        return kForeground;
      return color == Color{} ? kUnmarked : kBackground;
    }
    if (std::abs(color[0] - color[1]) + std::abs(color[2] - color[1]) > 60) ++colored;
    return color[1] > middle ? kForeground : color[1] == 128 && !decoded.lossy ? kUnmarked : kBackground;
  });
  if (100 * colored > map.total())
    file.fail("is a colour map; name the object's colour with --truth-color R,G,B");
  return truth;
}

Score score_mask(const Image& mask, const Image& truth) {
  std::array<std::array<double, 2>, 3> counts{};
  for (std::size_t i = 0; i < mask.pixels.size(); ++i) ++counts[truth.pixels[i]][mask.pixels[i] > 0 ? 1 : 0];
  const double hits = counts[kForeground][1];
  const double errors = counts[kForeground][0] + counts[kBackground][1];
  const double right = hits + counts[kBackground][0];
  return {hits / std::max(hits + errors, 1.0), right / std::max(right + errors, 1.0)};
}

}  // namespace sdcut::app
