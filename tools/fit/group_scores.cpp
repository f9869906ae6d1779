#include "group_scores.hpp"

#include <fmt/format.h>

#include "cosegmentation/fast/models.hpp"
#include "hint_maker.hpp"
#include "photo_io/truth.hpp"
#include "pixels/shapes.hpp"

namespace sdcut::fit {
namespace {

constexpr Index kMostPhotos = 32;

/// Over the class's photos from the given one on.
app::Score mean_score(const Cosegmentation& found, std::span<const Labelled> own, std::size_t first) {
  app::Score mean{};
  for (std::size_t m = first; m < own.size(); ++m) {
    const app::Score score = app::score_mask(found.masks[m], own[m].truth);
    mean.iou += score.iou / static_cast<double>(own.size() - first);
    mean.accuracy += score.accuracy / static_cast<double>(own.size() - first);
  }
  return mean;
}

void add_strangers(const Plan& plan, int folder, detail::Random& random, std::vector<Image>& photos) {
  for (const std::size_t size = photos.size() * 5 / 4; photos.size() < size;) {
    const int other = random.below(plan.folders.size());
    const std::vector<Labelled>& theirs = plan.folders[other].photos;
    if (other != folder && plan.folders[other].is_class())
      photos.push_back(theirs[random.below(theirs.size())].photo);
  }
}

}  // namespace

void score_class(const Plan& plan, int folder, const app::GroupWeights& weights) {
  const std::span all(plan.folders[folder].photos);
  const std::span own = all.first(std::min(std::ssize(all), kMostPhotos));
  const Index count = std::ssize(own);
  std::vector<Image> photos;
  for (const Labelled& labelled : own) photos.push_back(labelled.photo);
  const Cosegmentation plain = app::cosegment_with(weights, photos, {});
  const auto lift = [&](const CosegmentOptions& options) {
    return mean_score(app::cosegment_with(weights, photos, options), own, 1).iou -
           mean_score(plain, own, 1).iou;
  };

  detail::Random random(folder);
  const cv::Rect box = cv::boundingRect(app::view(own[0].truth) == kForeground);
  CosegmentOptions boxed;
  boxed.boxes.resize(count);
  boxed.boxes[0] = Box{box.x, box.y, box.br().x - 1, box.br().y - 1};
  CosegmentOptions drawn;
  drawn.marks.resize(count);
  drawn.marks[0] = make_strokes(own[0].truth, random);
  const std::array lifts = {lift(boxed), lift(drawn)};

  add_strangers(plan, folder, random, photos);
  const Cosegmentation mixed = app::cosegment_with(weights, photos, {});
  const auto wronged = std::ranges::count_if(mixed.absent, [&](int m) { return m < count; });
  const app::Score score = mean_score(plain, own, 0);
  fmt::print("| {} | {:.3f} | {:.3f} | {:.3f} | {:+.3f} | {:+.3f} | {:.3f} | {} of {} | {} of {} |\n",
             plan.folders[folder].name, score.accuracy, score.iou, plain.summary.gap, lifts[0], lifts[1],
             mean_score(mixed, own, 0).iou, std::ssize(mixed.absent) - wronged, std::ssize(photos) - count,
             wronged, count);
  std::fflush(stdout);
}

}  // namespace sdcut::fit
