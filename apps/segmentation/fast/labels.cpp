#include <fmt/format.h>

#include "cues/edges.hpp"
#include "cues/evidence.hpp"
#include "segmentation/fast/model.hpp"
#include "vision/masks/masks.hpp"
#include "vision/programs/potts.hpp"

namespace sdcut::app {
namespace {

constexpr double kLabelSmoothness = 1.5;

/// Numbers the marks' values from 1, in place, and returns the value that each number stands for.
std::vector<std::uint8_t> number_labels(cv::Mat1i& anchors) {
  std::array<int, 256> numbers{};
  for (const int value : anchors) numbers.at(value) = 1;
  std::vector<std::uint8_t> values;
  for (int value = 1; value < 256; ++value) {
    if (numbers.at(value) != 0) values.push_back(value);
    numbers.at(value) = static_cast<int>(values.size());
  }
  numbers[0] = 0;
  for (int& value : anchors) value = numbers.at(value);
  return values;
}

/// For each region, the number of the label that is marked in it, or 0.
std::vector<int> marked_labels(const Scene& scene, const cv::Mat1i& anchors) {
  std::vector<int> labels(scene.count());
  for (std::size_t i = 0; i < anchors.total(); ++i) {
    if (anchors[0][i] > 0) labels[scene.labels[0][i]] = anchors[0][i];
  }
  return labels;
}

/// Each pixel goes to the label that is surest of it.
Image label_pixels(const Image& photo, const Scene& scene, const std::vector<int>& labels,
                   const std::vector<Vector>& odds, const std::vector<std::uint8_t>& values) {
  Image found = blank_image(photo.width, photo.height, 1, values[0]);
  std::vector<cv::Mat1f> chances(values.size());
  parallel_for(std::ssize(values), [&](Index k) {
    const Vector x = sides_for(labels, static_cast<int>(k) + 1);
    // The regions' own label wins where no label claims a pixel.
    chances[k] = 0.98 * refine_edges(scene, x, odds[k]) + scene.paint(0.02 * x.cwiseMax(0));
  });
  Image surest = blank_image(photo.width, photo.height, 1);
  for (std::size_t k = 0; k < values.size(); ++k) {
    const Image own = enlarge(photo, scene.image.rgb, chances[k]);
    view(found).setTo(values[k], view(own) > view(surest));
    cv::Mat most = view(surest);
    cv::max(view(own), most, most);
  }
  return found;
}

}  // namespace

Labelling label_photo(const Image& photo, const Canvas& canvas, const Image& marks,
                      const SegmentOptions& options, const Job& job, const LabelEvidence& more) {
  if (options.area || options.box || options.border_background || !options.prior.pixels.empty() ||
      !options.must_link.empty() || !options.cannot_link.empty() || !options.clicks.empty() ||
      options.model == Model::paper || options.solver.method == Method::spectral) {
    throw std::invalid_argument(
        "many labels take no clicks, area, links, box, prior or background border, and neither the paper's "
        "model nor "
        "the spectral method");
  }
  cv::Mat1i anchors = shrink_marks(marks, canvas.size());
  const std::vector<std::uint8_t> values = number_labels(anchors);
  if (values.size() < 2 || values.size() > kLabelLimit)
    throw std::invalid_argument(
        fmt::format("the marks have {} labels; there must be from 2 to {}", values.size(), kLabelLimit));
  const auto scene = canvas.scene(anchors);
  std::vector<Vector> odds =
      label_odds(*scene, marked_labels(*scene, anchors), static_cast<int>(values.size()));
  if (more) more(*scene, anchors, odds);
  Labelling found = label_scene(photo, *scene, anchors, odds, values, job, options.solver);
  found.model = more ? Model::pretrained : Model::fast;
  view(marks).copyTo(view(found.labels), view(marks));
  job.mark_if_stopped(found.summary);
  return found;
}

Labelling label_scene(const Image& photo, const Scene& scene, const cv::Mat1i& anchors,
                      const std::vector<Vector>& odds, const std::vector<std::uint8_t>& values,
                      const Job& job, const Options& options) {
  // A label costs a region the negative logarithm of its probability, times its area.
  Matrix costs(scene.count(), odds.size());
  for (Index k = 0; k < costs.cols(); ++k) costs.col(k) = -log_above(probability(odds[k]), 0) * scene.share;
  std::vector<int> labels = marked_labels(scene, anchors);
  const Summary summary = solve_potts(costs, ties_of(scene, kLabelSmoothness), labels, job, options);
  return {label_pixels(photo, scene, labels, odds, values), summary};
}

}  // namespace sdcut::app
