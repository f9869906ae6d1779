#include "segmentation/regions.hpp"

#include <opencv2/imgproc.hpp>

#include "vision/masks/masks.hpp"

namespace sdcut::app {
namespace {

Image draw_superpixels(const Image& photo, const cv::Mat1i& labels) {
  Image picture = photo;
  cv::Mat3b canvas = view(picture);
  cv::Mat1i full;
  cv::resize(labels, full, canvas.size(), 0, 0, cv::INTER_NEAREST);
  for (int y = 1; y < full.rows; ++y) {
    for (int x = 1; x < full.cols; ++x) {
      if (full(y, x) != full(y - 1, x) || full(y, x) != full(y, x - 1))
        canvas(y, x) = canvas(y, x) / 3 + cv::Vec3b(170, 150, 0);
    }
  }
  return picture;
}

}  // namespace

Segmentation describe(const Image& photo, const Regions& regions, const RegionAnswer& answer,
                      const SegmentOptions& options) {
  Segmentation found{{}, {}, {}, answer.result};
  found.model = options.model == Model::paper ? Model::paper : Model::fast;
  if (answer.result.x.size() == 0) return found;
  if (options.want_scores) found.scores = region_image(regions, answer.scores, {photo.width, photo.height});
  if (options.want_superpixels) found.superpixels = draw_superpixels(photo, regions.labels);
  return found;
}

}  // namespace sdcut::app
