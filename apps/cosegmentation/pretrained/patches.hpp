// What is kept of DINOv2's view of each photo while the group is solved: 0.4 MB.
#pragma once

#include "cues/network.hpp"
#include "segmentation/pretrained/encodings.hpp"

namespace sdcut::app {

/// A value for each patch of a photo, row by row.
using PatchValues = Eigen::ArrayXf;
using Token = Eigen::RowVectorXf;

class Patches {
 public:
  Patches() = default;
  explicit Patches(const PatchTokens& seen);

  [[nodiscard]] Index count() const { return levels_.rows(); }
  /// A row of length 1 for each patch.
  [[nodiscard]] Floats tokens() const { return step_ * levels_.cast<float>(); }
  /// The direction of the tokens' weighted mean.
  [[nodiscard]] Token mean_token(const PatchValues& weights) const;

  [[nodiscard]] cv::Mat1f as_image(const PatchValues& values) const;
  /// The share of each patch that a mask of any size covers.
  [[nodiscard]] PatchValues coverage(const cv::Mat1b& mask) const;
  /// `radius` is in patches.
  [[nodiscard]] PatchValues blurred(const PatchValues& values, double radius) const;

  cv::Size grid;
  Token class_token;
  Token attended;  // The mean token, weighted by the class token's attention.
  Token salient;   // The direction from the plain mean to that.
  // Each is a mean over the patches of this photo that look alike, which spreads it over whole things.
  PatchValues log_attention, centrality;

 private:
  detail::Rows<std::int8_t> levels_;
  float step_ = 0;
};

/// The cosine between each row of `first` and each row of `second`.
Floats likeness_of(const Floats& first, const Floats& second);
PatchValues likeness_to(const Floats& tokens, const Token& direction);

/// The values less the mean of the highest few. A photo that has the object has some patches of it, however
/// small or unusual it is, so cues are measured from the photo's own best.
PatchValues below_peak(const PatchValues& values);

/// At most `most` of the numbers below `count`, evenly spread from `first` on and wrapping around.
std::vector<Index> spread_over(Index count, Index most, Index first = 0);

}  // namespace sdcut::app
