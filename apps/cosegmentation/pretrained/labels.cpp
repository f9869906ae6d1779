// Many labels for a whole group, from the marks on a few of its photos.
#include "segmentation/pretrained/labels.hpp"

#include <fmt/format.h>

#include "cosegmentation/pretrained/classifier.hpp"
#include "cosegmentation/pretrained/passes.hpp"

namespace sdcut::app {
namespace {

constexpr Index kMostMarkedPatches =
    400;  // Marked patches of each label, which every patch is compared with.
constexpr double kEncodingShare = 0.7;

/// For each patch, the value that most of its marks have, or 0.
cv::Mat1i patch_marks(const Image& marks, cv::Size grid) {
  constexpr int kFiner = 8;
  const Points shares = marked_shares(shrink_marks(marks, grid * kFiner), grid, UINT8_MAX);
  cv::Mat1i values(grid, 0);
  for (Index patch = 0, most = 0; patch < shares.rows(); ++patch) {
    if (shares.row(patch).maxCoeff(&most) >= 0.5) values[0][patch] = static_cast<int>(most) + 1;
  }
  return values;
}

/// The marked patches of all photos.
struct MarkedPatches {
  /// `marks` has for each photo nothing, or each patch's value or 0.
  MarkedPatches(const std::vector<Patches>& photos, const std::vector<cv::Mat1i>& marks) {
    std::map<int, std::vector<Token>> by_value;
    for (std::size_t k = 0; k < photos.size(); ++k) {
      const Floats own = marks[k].empty() ? Floats() : photos[k].tokens();
      for (Index patch = 0; patch < own.rows(); ++patch) {
        if (const int value = marks[k][0][patch]; value > 0) by_value[value].emplace_back(own.row(patch));
      }
    }
    if (by_value.size() < 2 || by_value.size() > kLabelLimit)
      throw std::invalid_argument(
          fmt::format("the marks have {} labels; there must be from 2 to {}", by_value.size(), kLabelLimit));
    tokens.resize(kMostMarkedPatches * std::ssize(by_value), photos[0].class_token.size());
    int used = 0;
    for (const auto& [value, own] : by_value) {
      values.push_back(value);
      rows.emplace_back();
      for (const Index k : spread_over(std::ssize(own), kMostMarkedPatches))
        tokens.row(rows.back().emplace_back(used++)) = own[k];
    }
    tokens.conservativeResize(used, Eigen::NoChange);
  }

  /// A row for each patch, with a 1 for the label of its nearest marked patches.
  [[nodiscard]] Floats guess(const Patches& photo) const {
    const Floats likeness = likeness_of(photo.tokens(), tokens);
    Floats labels = Floats::Zero(photo.count(), std::ssize(values));
    for (Index patch = 0; patch < photo.count(); ++patch)
      labels(patch, nearest_label(&likeness(patch, 0), rows)) = 1;
    return labels;
  }

  /// Numbers the values from 1.
  [[nodiscard]] cv::Mat1i numbered(cv::Mat1i marks) const {
    for (int& value : marks) {
      const auto place = std::find(values.begin(), values.end(), value);
      value = place == values.end() ? 0 : static_cast<int>(place - values.begin()) + 1;
    }
    return marks;
  }

  std::vector<std::uint8_t> values;
  Floats tokens;
  std::vector<std::vector<int>> rows;  // Of each label.
};

}  // namespace

GroupLabelling label_album(const Album& album, const CosegmentOptions& options) {
  const Job job(options);
  const SerialOpenCv serial;
  if (options.model != Model::pretrained)
    throw std::invalid_argument("many labels in a group need the pretrained model");
  Passes passes(album, options);
  std::vector<Patches> patches(album.count);
  std::vector<cv::Mat1i> marks(album.count);
  GroupLabelling found;
  try {
    passes.over(passes.all(), "DINOv2's patches", kEncodingShare,
                [&](Index k, const AlbumPhoto& photo, const Encodings& encodings) {
                  if (job.past_deadline()) throw EncodingStopped();
                  if (photo.box || !photo.prior.pixels.empty() || !photo.clicks.empty())
                    throw std::invalid_argument("many labels take marks, but no clicks, box or prior");
                  patches[k] = Patches(*encodings.patches(options.weights, job));
                  if (!photo.marks.pixels.empty()) marks[k] = patch_marks(photo.marks, patches[k].grid);
                });
  } catch (const EncodingStopped&) {
    job.mark_if_stopped(found.summary);
    return found;
  }

  announce(options, "a classifier across all photos");
  const MarkedPatches marked(patches, marks);
  PhotoPatches all;
  for (const Patches& own : patches) all.push_back(&own);
  const RidgeClassifier classifier(all);
  const Points fit = classifier.fit([&](Index k) { return marked.guess(patches[k]); });

  std::vector<Summary> summaries(album.count);
  passes.over(passes.all(), "outlines", 1 - kEncodingShare,
              [&](Index k, const AlbumPhoto& photo, const Encodings& /*encodings*/) {
                const Canvas canvas(photo.photo);
                const bool has_marks = !photo.marks.pixels.empty();
                const cv::Mat1i anchors = has_marks
                                              ? marked.numbered(shrink_marks(photo.marks, canvas.size()))
                                              : cv::Mat1i(canvas.size(), 0);
                const auto scene = canvas.scene(anchors);
                // The ridge blurs a rare label, which its nearest marked patches keep.
                const Floats scores = classifier.predict(patches[k], fit) + marked.guess(patches[k]) / 2;
                Options solver = options.solver;
                solver.progress = nullptr;
                Labelling own = label_scene(photo.photo, *scene, anchors,
                                            odds_among(region_merits(*scene, scores, patches[k].grid)),
                                            marked.values, job.unobserved(), solver);
                if (has_marks) view(photo.marks).copyTo(view(own.labels), view(photo.marks));
                summaries[k] = own.summary;
                album.deliver(k, photo, {std::move(own.labels)});
              });
  found.summary = sum_of(summaries);
  job.mark_if_stopped(found.summary);
  found.notes = passes.notes();
  return found;
}

}  // namespace sdcut::app
