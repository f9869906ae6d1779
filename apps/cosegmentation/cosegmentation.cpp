#include "cosegmentation/models.hpp"
#include "cues/edges.hpp"
#include "job/limits.hpp"
#include "vision/masks/masks.hpp"

namespace sdcut {
namespace {

constexpr double kBytesForEachPhoto = 6e6;

void check_group(const std::vector<Image>& photos, const CosegmentOptions& options) {
  if (photos.empty()) throw std::invalid_argument("there are no photos");
  if (!options.marks.empty() && options.marks.size() != photos.size())
    throw std::invalid_argument("there must be marks, perhaps empty, for each photo");
  if (options.model == Model::pretrained)
    throw std::invalid_argument("co-segmentation has no pretrained model");
  if (!options.marks.empty() && options.model == Model::paper)
    throw std::invalid_argument("the paper's model takes no scribbles");
  for (const std::size_t count : {options.boxes.size(), options.priors.size()}) {
    if (count > 0 && count != photos.size())
      throw std::invalid_argument("there must be a box or a prior, perhaps empty, for each photo");
    if (count > 0 && options.model == Model::paper)
      throw std::invalid_argument("the paper's model takes no boxes or priors");
  }
  app::require_memory(kBytesForEachPhoto * static_cast<double>(photos.size()), "a group of so many photos");
}

/// The IoU that the probabilities expect of the mask, if the photo shows the object at all.
double expected_overlap(const app::Regions& regions, const Vector& x, const Vector& chances) {
  return regions.areas.dot(chances.cwiseMin(x.cwiseMax(0))) /
         (regions.areas.dot(chances.cwiseMax(x)) + 1e-12);
}

}  // namespace

Cosegmentation cosegment(const std::vector<Image>& photos, const CosegmentOptions& options) {
  return app::cosegment_with(app::fitted_group_weights(), photos, options);
}

Cosegmentation app::cosegment_with(const GroupWeights& weights, const std::vector<Image>& photos,
                                   const CosegmentOptions& options) {
  const Job job(options);
  const SerialOpenCv serial;
  check_group(photos, options);
  const Image none;
  const auto marks = [&](Index m) -> const Image& { return options.marks.empty() ? none : options.marks[m]; };
  const auto box = [&](Index m) { return options.boxes.empty() ? std::nullopt : options.boxes[m]; };

  announce(options, "superpixels and SIFT");
  std::vector<std::optional<Member>> made(photos.size());
  const auto describe = [&](Index m) {
    check_photo(photos[m], marks(m));
    Member& member = made[m].emplace(photos[m], marks(m), options.model, job.hurried());
    if (const auto own = box(m)) member.box = box_within(photos[m], *own, member.regions.labels.size());
    if (options.priors.empty()) return;
    check_prior(photos[m], options.priors[m]);
    member.prior = shrink_prior(options.priors[m], member.regions.labels.size());
  };
  parallel_for(std::ssize(photos), describe, Pieces::uneven);
  std::vector<Member> members;
  members.reserve(made.size());
  std::vector<Index> starts = {0};
  for (auto& member : made) {
    members.push_back(std::move(member).value());
    member.reset();
    starts.push_back(starts.back() + members.back().regions.count());
  }

  const bool paper = options.model == Model::paper;
  const GroupAnswer answer =
      paper ? paper_group_model(members, options, job) : standard_group_model(members, options, weights, job);
  Cosegmentation found{{}, {}, answer.result};
  if (answer.result.x.size() == 0) return found;

  announce(options, "pixels");
  found.masks.resize(photos.size());
  found.scores.resize(options.want_scores ? photos.size() : 0);
  found.confidences.resize(answer.presence.size());
  for (int m = 0; m < answer.presence.size(); ++m) {
    if (answer.presence[m] < kLeastPresence) found.absent.push_back(m);
  }
  const auto to_pixels = [&](Index m) {
    const Regions& regions = members[m].regions;
    const Vector x = answer.result.x.segment(starts[m], regions.count());
    const cv::Size size(photos[m].width, photos[m].height);
    found.masks[m] =
        to_mask(paper || job.hurried()
                    ? region_image(regions, x.cwiseMax(0), size)
                    : enlarge(photos[m], regions.image.rgb,
                              refine_edges(regions, x, answer.odds.segment(starts[m], regions.count()))),
                box(m) ? with_box(photos[m], marks(m), box(m)) : marks(m));
    if (!paper) {
      const double shown = answer.presence[m];
      found.confidences[m] =
          shown < kLeastPresence
              ? 0
              : shown * expected_overlap(regions, x, answer.scores.segment(starts[m], regions.count()));
    }
    if (options.want_scores)
      found.scores[m] = region_image(regions, answer.scores.segment(starts[m], regions.count()), size);
  };
  parallel_for(std::ssize(photos), to_pixels, Pieces::uneven);
  job.mark_if_stopped(found.summary);
  return found;
}

}  // namespace sdcut
