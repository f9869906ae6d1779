#include "cosegmentation/fast/annotated_image.hpp"

#include "cues/evidence.hpp"
#include "pixels/shapes.hpp"

namespace sdcut::app {
namespace {

constexpr double kGroupSay = 5;  // The most that the group adds to an example's own log odds.
constexpr double kSureBackground = -3;
constexpr double kAnotherObject = 0.7;  // The contradiction beyond which the group's size means nothing.

constexpr int kLargestShift = 4;
constexpr double kUsualShift = 2;
constexpr double kBoxNoise = 0.004, kStrokeNoise = 0.01;  // In their agreement.
constexpr double kUnseenExamples = 1.5;  // Counted as needing no shift, since one photo is a noisy guide.

constexpr double kPlainlyAlike = 4;                         // In log odds.
constexpr double kJustLike = 0.4;                           // The mean likeness to the stroked regions.
constexpr double kLeastMissed = 0.02, kMostlyMissed = 0.5;  // Shares of the photo, and of what is so alike.

constexpr Index kMostExamples = 8;
constexpr double kUnlikeExamples = 3e-3;  // The floor under the likeness to each.
constexpr double kFaintLikeness = 1e-4;
constexpr double kObjectSay = 8;       // So that what also looks like an example's object is not given up.
constexpr double kUnsurprising = 0.6;  // A smaller change of probability redirects nothing.
constexpr double kRedirection = 40;    // In log odds, for each unit of surprise beyond that.

/// From 0 to 1: how far the marks ask for another object than the one that the group found.
double contradiction(const Member& member, const Vector& marked, const Vector& unaided) {
  const Array object = probability(2 * unaided);
  const Array mass = object * member.regions.share;
  const Array asked = where(member.sides.array() > 0);
  return std::max((asked * (1 - object)).sum() / std::max(asked.sum(), 1.0),
                  (where(marked.array() < kSureBackground) * mass).sum() / (mass.sum() + 1));
}

/// The log likelihood of the marks, given the probability of the object in each region. It rests on the marks
/// themselves: the mask that they lead to errs towards a small object.
double agreement(const Member& member, const Array& object) {
  if (member.box) {
    const cv::Rect found = cv::boundingRect(cv::Mat1b(member.regions.paint(object) > 0.5));
    const double both = (found & *member.box).area();
    return both / (found.area() + member.box->area() - both) / kBoxNoise;
  }
  const auto mean_over = [](const Array& set, const Array& values) {
    return (set * values).sum() / std::max(set.sum(), 1.0);
  };
  return (mean_over(where(member.sides.array() > 0), object) -
          mean_over(where(member.sides.array() < 0), object)) /
         (2 * kStrokeNoise);
}

double likely_shift(const Member& member, const Vector& unaided) {
  // Marks on the object alone would always ask for more.
  if (!member.box && member.sides.minCoeff() >= 0) return 0;
  const Array smooth = (unaided.array() + member.regions.smooth(Reach::near, unaided)) / 2;
  const Array shifts = Array::LinSpaced(2 * kLargestShift + 1, -kLargestShift, kLargestShift);
  Array fits = -(shifts / kUsualShift).square() / 2;
  for (Index k = 0; k < fits.size(); ++k) fits[k] += agreement(member, probability(2 * (smooth + shifts[k])));
  const Array weights = (fits - fits.maxCoeff()).exp();
  return (weights * shifts).sum() / weights.sum();
}

/// For each of the pupil's regions, two values summed over the regions that look like it, in a mean example.
Eigen::ArrayXXd look_alikes(const Scene& pupil, const std::vector<const AnnotatedImage*>& annotated,
                            const std::function<std::pair<Array, Array>(const AnnotatedImage&)>& values_of) {
  const Index count = std::min(std::ssize(annotated), kMostExamples);
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(pupil.count(), 2);
  for (Index k = 0; k < count; ++k) {
    const AnnotatedImage& example = *annotated[k * annotated.size() / count];
    const auto [first, second] = values_of(example);
    Matrix weights(first.size(), 2);
    weights << example.member->regions.areas.array() * first, example.member->regions.areas.array() * second;
    sums += kernel_sums(kernel_matrix(pupil.looks, example.member->regions.looks), weights);
  }
  return sums / static_cast<double>(count);
}

}  // namespace

std::optional<AnnotatedImage> AnnotatedImage::of(const Member& member, const Vector& unaided) {
  const Scene& scene = member.regions;
  // With foreground marks alone, the edge stands in for the background.
  const Vector sides =
      member.sides.minCoeff() < 0 ? member.sides : Vector((member.sides.array() > 0).select(1, -scene.frame));
  if (!member.box && !(sides.maxCoeff() > 0 && sides.minCoeff() < 0)) return std::nullopt;
  const Evidence evidence =
      member.box ? box_evidence(scene, *member.box, member.sides) : stroke_evidence(scene, sides);
  const Vector marked = look(scene, evidence, member.box ? box_weights() : stroke_weights());
  const double dissent = contradiction(member, marked, unaided);
  const double say = (member.prior.empty() ? kGroupSay : kCertain) * (1 - dissent);
  AnnotatedImage example{
      &member,
      obey(marked + unaided.cwiseMax(-say).cwiseMin(say), member.box ? evidence.sides : member.sides),
      Array::Zero(scene.count())};
  // What the marks change is otherwise the prior's error, which says nothing of the group's.
  if (member.prior.empty()) {
    example.surprise = probability(2 * example.odds) - probability(2 * unaided);
    example.dissents = dissent >= kAnotherObject;
    example.shift = example.dissents ? 0 : likely_shift(member, unaided);
  }
  return example;
}

Vector resemblance(const Scene& pupil, const std::vector<const AnnotatedImage*>& annotated) {
  const Eigen::ArrayXXd alike = look_alikes(pupil, annotated, [](const AnnotatedImage& example) {
    const Array object = probability(2 * example.odds);
    return std::pair<Array, Array>(object, 1 - object);
  });
  return log_ratio(alike.col(0), alike.col(1) + kFaintLikeness, kFaintLikeness);
}

Vector redirection(const Scene& pupil, const std::vector<const AnnotatedImage*>& annotated) {
  const Eigen::ArrayXXd alike = look_alikes(pupil, annotated, [](const AnnotatedImage& example) {
    const Array say = 1 + kObjectSay * probability(2 * example.odds);
    return std::pair<Array, Array>(say * example.surprise, say);
  });
  const Array surprise = alike.col(0) / (alike.col(1) + kUnlikeExamples);
  return kRedirection * surprise.sign() * (surprise.abs() - kUnsurprising).max(0);
}

void recover_missed(const Scene& pupil, const std::vector<const AnnotatedImage*>& annotated,
                    Vector& log_odds) {
  const Eigen::ArrayXXd near_strokes = look_alikes(pupil, annotated, [](const AnnotatedImage& example) {
    const Array stroked = where(example.member->sides.array() > 0);
    const Array shares = stroked / (example.member->regions.areas.dot(stroked.matrix()) + 1e-12);
    return std::pair<Array, Array>(shares, shares);
  });
  const Array alike = resemblance(pupil, annotated);
  const Array plain = pupil.areas.array() * where(alike > kPlainlyAlike && near_strokes.col(0) > kJustLike);
  const double missed = (plain * where(log_odds.array() < 0)).sum();
  if (missed > kLeastMissed && missed > kMostlyMissed * plain.sum())
    log_odds = (alike.abs() > kPlainlyAlike).select(alike, log_odds);
}

double resizing(const std::vector<const AnnotatedImage*>& annotated) {
  double sum = 0;
  for (const AnnotatedImage* example : annotated) sum += example->shift;
  return sum / (static_cast<double>(annotated.size()) + kUnseenExamples);
}

}  // namespace sdcut::app
