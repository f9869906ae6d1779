// From photos to superpixels and back, for the fast model and the paper's.
#include "cosegmentation/fast/models.hpp"
#include "cues/edges.hpp"
#include "job/limits.hpp"
#include "vision/masks/masks.hpp"

namespace sdcut::app {
namespace {

constexpr double kBytesForEachPhoto = 6e6;

void check_group(const std::vector<Image>& photos, const CosegmentOptions& options) {
  const auto any = [](const std::vector<Image>& images) {
    return std::any_of(images.begin(), images.end(), [](const Image& own) { return !own.pixels.empty(); });
  };
  if (options.model == Model::paper && any(options.marks))
    throw std::invalid_argument("the paper's model takes no scribbles");
  if (options.model == Model::paper &&
      (any(options.priors) || std::any_of(options.boxes.begin(), options.boxes.end(),
                                          [](const auto& box) { return box.has_value(); })))
    throw std::invalid_argument("the paper's model takes no boxes or priors");
  require_memory(kBytesForEachPhoto * static_cast<double>(photos.size()), "a group of so many photos");
}

/// The IoU that the probabilities expect of the mask, if the photo shows the object at all.
double expected_overlap(const Regions& regions, const Vector& x, const Vector& chances) {
  return regions.areas.dot(chances.cwiseMin(x.cwiseMax(0))) /
         (regions.areas.dot(chances.cwiseMax(x)) + 1e-12);
}

}  // namespace

Cosegmentation cosegment_with(const GroupWeights& weights, const std::vector<Image>& photos,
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
    Member& member = made[m].emplace(photos[m], marks(m), options.model, job.past_deadline());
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
        to_mask(paper || job.past_deadline()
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

}  // namespace sdcut::app
