// From a drawing's layers to what each pixel is. Each object has a program of its own, so that drawing on one
// neither changes the others nor solves them again.
#pragma once

#include "page/painting.hpp"

namespace sdcut::app {

struct SolveSettings {
  Model model = Model::fast;
  Path weights;
  int threads = 0;
  Path prior;  // The file of a suggestion that does not hold its own mask.
};

enum class Detail { preview, full };

struct Answer {
  Annotation annotation;  // Objects are numbered by their place among the layers.
  Image regions{};        // Their labels, also under the objects; empty if there are none.
  Json report = Json::object();
  std::string message{};             // What the first layer without a mask lacks; empty if all have one.
  std::vector<std::string> flags{};  // For `sdcut segment`, if the drawing is one layer that it can repeat.
  bool has_marks = false, has_prior = false;  // Whether that needs those files.
};

/// Any thread may use it.
class PhotoSolver {
 public:
  /// It can only lay out suggestions, which hold their masks.
  explicit PhotoSolver(cv::Size size) : size_(size) {}
  explicit PhotoSolver(Image photo) : size_(size_of(photo)), segmenter_(std::move(photo)) {}

  [[nodiscard]] cv::Size size() const { return size_; }
  [[nodiscard]] const Segmenter& segmenter() const { return segmenter_.value(); }
  /// A preview is no larger than a screen needs.
  [[nodiscard]] Answer solve(const std::vector<Layer>& layers, const SolveSettings& settings,
                             Detail detail) const;

 private:
  struct Part;
  [[nodiscard]] std::shared_ptr<const Part> part_for(const Layer& layer, const std::vector<Click>& rivals,
                                                     const SolveSettings& settings, cv::Size shown) const;
  void cut_object(Painting& painting, const SolveSettings& settings, Part& part, Image& found) const;
  void label_regions(Painting& painting, Part& part, Image& found) const;

  cv::Size size_;
  std::optional<Segmenter> segmenter_;
  mutable std::mutex guard_;
  mutable std::map<std::string, std::shared_ptr<const Part>> parts_;
};

}  // namespace sdcut::app
