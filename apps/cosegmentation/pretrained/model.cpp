#include "cosegmentation/pretrained/model.hpp"

#include "cosegmentation/pretrained/clustering.hpp"
#include "cosegmentation/pretrained/marked_photo.hpp"
#include "cosegmentation/pretrained/passes.hpp"
#include "cosegmentation/pretrained/selection.hpp"
#include "cosegmentation/pretrained/steering.hpp"
#include "segmentation/marks.hpp"
#include "vision/masks/masks.hpp"

namespace sdcut::app {
namespace {

// Of the time, where no features are cached.
constexpr double kPatchesShare = 0.15, kRegionsShare = 0.8, kOutlinesShare = 0.05;

class GroupRun {
 public:
  GroupRun(const Album& album, const CosegmentOptions& options, const GroupTerms& terms, const Job& job)
      : album_(album),
        options_(options),
        terms_(terms),
        job_(job),
        passes_(album, options),
        patches_(album.count),
        marked_(album.count),
        chosen_(album.count) {}

  Cosegmentation run() && {
    describe_photos();
    set_strangers_aside();
    const RidgeClassifier classifier(member_patches_);
    cluster_patches(classifier);
    follow_marks(classifier);
    choose_among(propose(), classifier);
    draw_outlines();
    for (std::string& note : passes_.notes()) found_.notes.push_back(std::move(note));
    return std::move(found_);
  }

 private:
  void describe_photos() {
    passes_.over(passes_.all(), "DINOv2's patches", kPatchesShare,
                 [&](Index k, const AlbumPhoto& photo, const Encodings& encodings) {
                   if (job_.past_deadline()) throw EncodingStopped();
                   check_hints(photo);
                   patches_[k] = Patches(*encodings.patches(options_.weights, job_));
                   if (shows_object(photo)) marked_[k].emplace(photo, encodings, options_, job_);
                 });
  }

  void set_strangers_aside() {
    const std::vector<bool> strangers = find_strangers(patches_);
    for (int k = 0; k < album_.count; ++k) {
      if (strangers[k] && !marked_[k]) found_.absent.push_back(k);
      if (strangers[k]) continue;
      members_.push_back(k);
      member_patches_.push_back(&patches_[k]);
    }
  }

  void cluster_patches(const RidgeClassifier& classifier) {
    announce(options_, "discriminative clustering");
    score_patches(classifier, first_odds(member_patches_, terms_, job_), {});
  }

  void score_patches(const RidgeClassifier& classifier, const std::vector<PatchValues>& odds,
                     const std::vector<PatchValues>& given) {
    fit_ = cluster(classifier, member_patches_, odds, given);
    scores_.resize(album_.count);
    parallel_for(album_.count, [&](Index k) { scores_[k] = classifier.predict(patches_[k], fit_).col(0); });
    for (std::size_t m = 0; m < members_.size() && !terms_.discriminative; ++m)
      scores_[members_[m]] = (odds[m] / 2).tanh();
  }

  /// Marks that agree with what the group found change only their own photo.
  void follow_marks(const RidgeClassifier& classifier) {
    std::vector<Example> examples;
    std::vector<PatchValues> labels(album_.count);
    for (Index k = 0; k < album_.count; ++k) {
      const auto& marked = marked_[k];
      const PatchValues mask = marked ? patches_[k].coverage(view(marked->mask())) : PatchValues();
      if (mask.sum() > 0) labels[k] = examples.emplace_back(patches_[k], mask, scores_[k]).labels;
    }
    PhotoPatches others;
    std::vector<PatchValues> others_scores;
    std::vector<PatchValues> given;
    for (const Index k : members_) {
      given.push_back(labels[k]);
      if (marked_[k]) continue;
      others.push_back(&patches_[k]);
      others_scores.push_back(scores_[k]);
    }
    if (examples.empty() || !calls_for_another_object(examples, others, others_scores)) return;
    found_.notes.emplace_back(
        "the marks show another object than the group alone would give, so all photos follow them");
    score_patches(classifier, odds_from_examples(examples, member_patches_), given);
  }

  std::vector<PhotoRegions> propose() {
    std::vector<PhotoRegions> proposed(members_.size());
    passes_.over(members_, "SAM's regions", kRegionsShare,
                 [&](Index k, const AlbumPhoto& /*photo*/, const Encodings& encodings) {
                   std::shared_ptr<const SamView> seen;
                   try {
                     if (!job_.past_deadline())
                       seen = encodings.view_of(encodings.whole(), options_.weights, job_);
                   } catch (const EncodingStopped&) {  // NOLINT(bugprone-empty-catch): the patches stand in.
                   }
                   proposed[std::lower_bound(members_.begin(), members_.end(), k) - members_.begin()] =
                       propose_regions(seen.get(), patches_[k], scores_[k], terms_, job_);
                 });
    return proposed;
  }

  void choose_among(std::vector<PhotoRegions> proposed, const RidgeClassifier& classifier) {
    announce(options_, "joint program");
    Selection selection =
        select_regions(std::move(proposed), member_patches_, classifier, fit_, terms_, job_, options_.solver);
    found_.summary = selection.summary;
    found_.confidences.assign(album_.count, 0);
    const std::vector<double> ious = expected_ious(selection.chosen, member_patches_);
    for (std::size_t m = 0; m < members_.size(); ++m) {
      found_.confidences[members_[m]] = ious[m];
      chosen_[members_[m]] = std::move(selection.chosen[m]);
    }
  }

  void draw_outlines() {
    passes_.over(
        passes_.all(), "outlines", kOutlinesShare,
        [&](Index k, const AlbumPhoto& photo, const Encodings& encodings) {
          const auto& marked = marked_[k];
          PhotoResult result{marked ? marked_mask(k, photo, *marked) : unmarked_mask(k, photo, encodings)};
          if (marked) found_.confidences[k] = marked->confidence;
          result.confidence = found_.confidences[k];
          result.absent = std::binary_search(found_.absent.begin(), found_.absent.end(), k);
          constexpr float kOddsForAScore = 4;
          if (options_.want_scores)
            result.scores =
                OddsField{patches_[k].as_image(kOddsForAScore * scores_[k]), encodings.whole()}.chances(
                    encodings.whole().size());
          album_.deliver(k, photo, std::move(result));
        });
    job_.mark_if_stopped(found_.summary);
  }

  [[nodiscard]] Image outline(const Image& photo, const std::vector<Region>& regions) const {
    const OddsField field{odds_of(regions), {0, 0, photo.width, photo.height}};
    if (regions.empty() || job_.past_deadline()) return to_mask(field.chances(field.frame.size()), {});
    return to_image(view(cut_pixels(photo, {}, {{field, field.frame}}, job_, {}, {Observed::no}).labels) > 0);
  }

  Image marked_mask(Index k, const AlbumPhoto& photo, const MarkedObject& marked) {
    const Image mask = marked.mask();
    const Image more = outline(photo.photo, further_objects(std::move(chosen_[k]), photo, patches_[k], mask));
    return to_mask(to_image(view(mask) | view(more)), with_clicks(photo.photo, photo.marks, photo.clicks));
  }

  /// The photo may still have marks of the background.
  Image unmarked_mask(Index k, const AlbumPhoto& photo, const Encodings& encodings) {
    Image mask = outline(photo.photo, chosen_[k]);
    const Image marks = with_clicks(photo.photo, photo.marks, photo.clicks);
    if (marks.pixels.empty() || cv::countNonZero(view(mask) & view(marks)) == 0) return mask;
    try {
      return MarkedObject(photo, encodings, options_, job_, mask).mask();
    } catch (const EncodingStopped&) {
      return to_mask(std::move(mask), marks);
    }
  }

  const Album& album_;
  const CosegmentOptions& options_;
  const GroupTerms& terms_;
  const Job& job_;
  Passes passes_;
  // For each photo.
  std::vector<Patches> patches_;
  std::vector<std::optional<MarkedObject>> marked_;
  std::vector<PatchValues> scores_;
  std::vector<std::vector<Region>> chosen_;
  // The photos that are no strangers.
  std::vector<Index> members_;
  PhotoPatches member_patches_;
  Points fit_;
  Cosegmentation found_{{}, {}, {}, {}, {}, Model::pretrained};
};

}  // namespace

Cosegmentation cosegment_pretrained(const Album& album, const CosegmentOptions& options,
                                    const GroupTerms& terms, const Job& job) {
  return GroupRun(album, options, terms, job).run();
}

}  // namespace sdcut::app
