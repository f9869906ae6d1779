#include "cosegmentation/fast/member.hpp"

#include <opencv2/imgproc.hpp>

extern "C" {
#include <vl/dsift.h>
}

namespace sdcut::app {
namespace {

constexpr double kLongestSide = 320;
constexpr int kSuperpixelSide = 10;
constexpr double kSketchPixels = 2000;
constexpr int kSketchSuperpixelSide = 5;
constexpr int kSiftLength = 128;
constexpr int kSiftStep = 4;
constexpr int kSiftCell = 4;  // A descriptor is four cells wide.
constexpr int kContextCell = 14;
constexpr float kFaintContrast = 0.004F;  // VLFeat scales a flat patch up to full length; we damp it again.

Regions member_regions(const Image& photo, const Image& marks, Model model, bool sketch) {
  const double scale = kLongestSide / std::max(photo.width, photo.height);
  WorkingImage image(photo, sketch ? kSketchPixels : scale * scale * photo.width * photo.height);
  const int side =
      sketch
          ? kSketchSuperpixelSide
          : std::max(2, cvRound(kSuperpixelSide * std::max(image.lab.cols, image.lab.rows) / kLongestSide));
  cv::Mat1i labels = model == Model::paper && !sketch ? vlfeat_superpixels(image.lab, side)
                                                      : quick_superpixels(image.lab, side);
  if (!marks.pixels.empty()) labels = split_at_anchors(labels, shrink_marks(marks, labels.size()));
  return {std::move(image), labels};
}

/// Descriptors centred on every fourth pixel of every fourth row. The image is padded, which also keeps
/// VLFeat within bounds on a tiny one.
Floats dense_sift(const cv::Mat3f& lab, int cell) {
  cv::Mat1f grey;
  cv::extractChannel(lab, grey, 0);
  cv::GaussianBlur(grey / 100, grey, {}, cell / 6.0);
  const int margin = 3 * cell / 2;
  cv::copyMakeBorder(grey, grey, margin, margin, margin, margin, cv::BORDER_REPLICATE);
  const std::unique_ptr<VlDsiftFilter, void (*)(VlDsiftFilter*)> filter(
      vl_dsift_new_basic(grey.cols, grey.rows, kSiftStep, cell), vl_dsift_delete);
  vl_dsift_set_flat_window(filter.get(), 1);
  vl_dsift_process(filter.get(), grey[0]);
  Floats descriptors = Eigen::Map<const Floats>(vl_dsift_get_descriptors(filter.get()),
                                                vl_dsift_get_keypoint_num(filter.get()), kSiftLength);
  for (Index i = 0; i < descriptors.rows(); ++i) {
    const auto contrast = static_cast<float>(vl_dsift_get_keypoints(filter.get())[i].norm);
    descriptors.row(i) *= contrast / std::hypot(contrast, kFaintContrast);
  }
  return descriptors;
}

}  // namespace

Member::Member(const Image& photo, const Image& marks, Model model, bool sketch)
    : regions(member_regions(photo, marks, model, sketch)),
      sides(marks.pixels.empty() ? Vector(Vector::Zero(regions.count()))
                                 : regions.marked_sides(shrink_marks(marks, regions.labels.size()))) {
  const cv::Mat1i& labels = regions.labels;
  const Points pixels = regions.centres * regions.extent();
  places = ((pixels.array() + 0.5).rowwise() / Eigen::Array2d(labels.cols, labels.rows).transpose()) - 0.5;
  if (sketch) return;

  packed_sift =
      (kSiftLevels * dense_sift(regions.image.lab, kSiftCell).array() + 0.5F).min(255).cast<std::uint8_t>();
  for (int y = 0; y < labels.rows; y += kSiftStep) {
    for (int x = 0; x < labels.cols; x += kSiftStep) sift_regions.push_back(labels(y, x));
  }
  if (model == Model::paper) return;

  const Floats wide = dense_sift(regions.image.lab, kContextCell);
  const Index across = (labels.cols + kSiftStep - 1) / kSiftStep;
  const Index down = wide.rows() / across;
  context.resize(regions.count(), kSiftLength);
  for (Index i = 0; i < regions.count(); ++i) {
    context.row(i) = wide.row(std::min(std::lround(pixels(i, 1) / kSiftStep), down - 1) * across +
                              std::min(std::lround(pixels(i, 0) / kSiftStep), across - 1));
  }
  regions.image.lab.release();  // Nothing later reads it, and a group may be large.
}

}  // namespace sdcut::app
