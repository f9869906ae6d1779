// What the user has said about a photo, in terms of its regions.
#pragma once

#include <mutex>
#include <sdcut/segmentation.hpp>

#include "cues/corrections.hpp"

namespace sdcut::app {

/// A photo at working size, with the fast model's superpixels. Any thread may use it.
class Canvas {
 public:
  explicit Canvas(const Image& photo);

  [[nodiscard]] cv::Size size() const { return labels_.size(); }
  /// The superpixels, split so that none holds two different anchors. The last result is kept for the next
  /// call.
  [[nodiscard]] std::shared_ptr<const Scene> scene(const cv::Mat1i& anchors) const;

 private:
  WorkingImage image_;
  cv::Mat1i labels_;
  mutable std::mutex guard_;
  mutable std::shared_ptr<const Scene> last_;
};

/// Makes the canvas when it is first needed.
class LazyCanvas {
 public:
  explicit LazyCanvas(const Image& photo) : photo_(photo) {}
  [[nodiscard]] const Canvas& get() const;

 private:
  const Image& photo_;
  mutable std::once_flag made_;
  mutable std::optional<Canvas> canvas_;
};

struct Hints {
  /// Tells strokes from clicks, which are the marks that are only a few pixels across. Unless something else
  /// `describes` the object, a side without strokes has its clicks taken as such.
  Hints(const Regions& regions, const cv::Mat1i& anchors, bool describes);

  Vector strokes;  // +1 and -1 for the regions under them.
  std::vector<RegionClick> clicks;
  std::vector<Entry> links;  // +1 for two regions on one side, and -1 on opposite ones.
  std::optional<cv::Rect> box;
  cv::Mat1f prior;
};

}  // namespace sdcut::app
