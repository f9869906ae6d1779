// One photo of a run, from its files to its outputs.
#pragma once

#include <sdcut/segmentation.hpp>

#include "photo_cli/label_table.hpp"
#include "photo_cli/model_flags.hpp"
#include "photo_cli/photo_flags.hpp"
#include "segmentation/command/pointing.hpp"

namespace sdcut::app {

struct Outcome {
  Summary summary;
  std::string marks{};  // What they were read as.
  Json report{};        // Null if no mask meets the constraints.
  std::string headline{};
};

class PhotoWorker {
 public:
  PhotoWorker(Invocation& run, const Listing& listing);

  /// Before many photos, so that a failure is reported once.
  void fetch_weights();

  /// Either path may be empty. Any thread may process its own photo.
  Outcome process(std::size_t index, const Path& scribbles_path, const Path& prior_path);

  /// Writes the tables of the whole run, and returns the scores as words to append to a headline.
  std::string finish();

  /// Of a folder: each photo with its file of marks.
  std::vector<std::pair<Path, Path>> all_marks;

 private:
  void take_values_from_table(const File& file, std::vector<Label>& labels);
  void choose_model(const networks::Published& network, SegmentOptions& options);
  void require_both_sides(const File& file, const Scribbles& scribbles, const SegmentOptions& options) const;
  Outcome cut_out(std::size_t index, const Photo& photo, const Scribbles& scribbles,
                  const SegmentOptions& options);
  Outcome label(std::size_t index, const File& file, const Image& photo, const Scribbles& scribbles,
                SegmentOptions options);
  Outcome find_objects(std::size_t index, const Image& photo, const Scribbles& scribbles,
                       SegmentOptions options);
  /// Writes NAME.labels.png, adds the labels to the outcome, and returns the overlay.
  Image write_labels(std::size_t index, const Image& photo, const Image& found, const Scribbles& scribbles,
                     const std::vector<double>& ious, Outcome& outcome);

  Scoring scoring_;
  Invocation& run_;
  const Listing& listing_;
  SegmentOptions options_;
  Pens pens_;
  Pointing pointing_;
  ModelChoice choice_;
  LabelTable table_, objects_;
  std::mutex choosing_;  // Guards those too.
};

}  // namespace sdcut::app
