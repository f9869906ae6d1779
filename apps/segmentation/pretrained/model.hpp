// The pretrained model: the networks propose, and a program decides.
#pragma once

#include "segmentation/fast/model.hpp"
#include "segmentation/pretrained/dialogue.hpp"

namespace sdcut::app {

/// What the pretrained model keeps of one photo. Any thread may use it. Its functions throw EncodingStopped.
class PretrainedModel {
 public:
  PretrainedModel(const Encodings& encodings, const LazyCanvas& canvas)
      : encodings_(encodings), canvas_(canvas) {}

  void prepare(const SegmentOptions& options, const Job& job) const;

  /// `marks` has the background border, if one was asked for, and need not have the clicks.
  [[nodiscard]] Segmentation segment(const Image& marks, const SegmentOptions& options, const Job& job) const;
  /// The log odds of one of several objects, and the confidence in it.
  [[nodiscard]] std::pair<OddsField, double> find_object(const Image& marks, std::uint8_t own,
                                                         const ObjectMarks& object,
                                                         const SegmentOptions& options, const Job& job) const;
  [[nodiscard]] Labelling label(const Image& marks, const SegmentOptions& options, const Job& job) const;

 private:
  [[nodiscard]] Turn converse(Request request, const SegmentOptions& options, const Job& job) const;
  [[nodiscard]] Proposal sharpened(const Turn& turn, const Request& request, const SegmentOptions& options,
                                   const Job& job) const;
  [[nodiscard]] cv::Rect guess_box(const Request& request, const Job& job) const;

  const Encodings& encodings_;
  const LazyCanvas& canvas_;
  mutable std::mutex guard_;
  mutable std::optional<Dialogue> dialogue_;  // The last one.
};

}  // namespace sdcut::app
