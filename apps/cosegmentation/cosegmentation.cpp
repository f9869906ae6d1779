#include "cosegmentation/models.hpp"
#include "job/limits.hpp"
#include "vision/edges.hpp"
#include "vision/masks.hpp"

namespace sdcut {
namespace {

constexpr double kBytesForEachPhoto = 8e6;

void check_group(const std::vector<Image>& photos, const CosegmentOptions& options) {
  if (photos.empty()) throw std::invalid_argument("there are no photos");
  if (!options.marks.empty() && options.marks.size() != photos.size())
    throw std::invalid_argument("there must be marks, perhaps empty, for each photo");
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
  const app::Job job(options);
  const app::SerialOpenCv serial;
  check_group(photos, options);
  const Image none;
  const auto marks = [&](Index m) -> const Image& { return options.marks.empty() ? none : options.marks[m]; };
  const auto box = [&](Index m) { return options.boxes.empty() ? std::nullopt : options.boxes[m]; };

  app::announce(options, "superpixels and SIFT");
  std::vector<std::optional<app::Member>> made(photos.size());
  const auto describe = [&](Index m) {
    app::check_photo(photos[m], marks(m));
    app::Member& member = made[m].emplace(photos[m], marks(m), options.model, job.hurried());
    if (const auto own = box(m)) member.box = app::box_within(photos[m], *own, member.regions.labels.size());
    if (options.priors.empty()) return;
    app::check_prior(photos[m], options.priors[m]);
    member.prior = app::shrink_prior(options.priors[m], member.regions.labels.size());
  };
  app::parallel_for(std::ssize(photos), describe, app::Pieces::uneven);
  std::vector<app::Member> members;
  std::vector<Index> starts = {0};
  for (auto& member : made) {
    members.push_back(std::move(member).value());
    starts.push_back(starts.back() + members.back().regions.count());
  }

  const bool paper = options.model == Model::paper;
  const app::GroupAnswer answer = paper ? app::paper_group_model(members, options, job)
                                        : app::standard_group_model(members, options, job);
  Cosegmentation found{{}, {}, answer.result};
  if (answer.result.x.size() == 0) return found;

  app::announce(options, "pixels");
  found.masks.resize(photos.size());
  found.scores.resize(options.want_scores ? photos.size() : 0);
  found.confidences.resize(answer.presence.size());
  for (int m = 0; m < answer.presence.size(); ++m) {
    if (answer.presence[m] < app::kLeastPresence) found.absent.push_back(m);
  }
  const auto to_pixels = [&](Index m) {
    const app::Regions& regions = members[m].regions;
    const Vector x = answer.result.x.segment(starts[m], regions.count());
    const cv::Size size(photos[m].width, photos[m].height);
    found.masks[m] = app::to_mask(
        paper || job.hurried()
            ? app::region_image(regions, x.cwiseMax(0), size)
            : app::enlarge(photos[m], regions.image.rgb,
                           app::refine_edges(regions, x, answer.odds.segment(starts[m], regions.count()))),
        box(m) ? app::with_box(photos[m], marks(m), box(m)) : marks(m));
    if (!paper) {
      const double shown = answer.presence[m];
      found.confidences[m] =
          shown < app::kLeastPresence
              ? 0
              : shown * expected_overlap(regions, x, answer.scores.segment(starts[m], regions.count()));
    }
    if (options.want_scores)
      found.scores[m] = app::region_image(regions, answer.scores.segment(starts[m], regions.count()), size);
  };
  app::parallel_for(std::ssize(photos), to_pixels, app::Pieces::uneven);
  job.mark_if_stopped(found.summary);
  return found;
}

}  // namespace sdcut
