// One photo of a run, from its files to its outputs.
#pragma once

#include <sdcut/segmentation.hpp>

#include "photo_cli/photo_flags.hpp"

namespace sdcut::app {

struct Outcome {
  Summary summary;
  std::string marks;  // What they were read as.
  Json report{};      // Null if no mask meets the constraints.
  std::string headline{};
};

class PhotoWorker {
 public:
  PhotoWorker(Invocation& run, const Listing& listing);

  /// Either path may be empty. Any thread may process its own photo.
  Outcome process(std::size_t index, const Path& scribbles_path, const Path& prior_path);

  Scoring scoring;

 private:
  [[nodiscard]] Scribbles read_marks(const Path& path, const Photo& photo, SegmentOptions& options) const;
  Outcome label(std::size_t index, const File& file, const Image& photo, const Scribbles& scribbles,
                const SegmentOptions& options);

  Invocation& run_;
  const Listing& listing_;
  SegmentOptions options_;
  Pens pens_;
};

}  // namespace sdcut::app
