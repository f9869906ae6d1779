#include "cosegmentation/pretrained/clustering.hpp"

namespace sdcut::app {
namespace {

// Each photo is compared with so many others, which keeps the time linear.
constexpr Index kPartnerPhotos = 6, kWitnesses = 100;

constexpr float kEvenOdds =
    4.4F;  // Of a patch that is its photo's best in every way, and has usual values of these:
constexpr float kUsualRecurrence = 0.5F, kUsualCentrality = 0.4F;
// A patch that recurs more exactly than this is the very same thing, which a backdrop is as often as an
// object.
constexpr float kMostRecurrence = 0.8F;
constexpr double kCueBlur = 1.5;  // In patches.
constexpr int kAlternations = 2;

// The log odds that a photo is a stranger, from its kinship and the group's median one: a logistic regression
// on groups from COCO and MSRC, less 1, since to empty a right photo is the worse mistake.
constexpr double kStrangerBias = -2.2, kOwnKinship = -15.3, kUsualKinship = 9.1;
constexpr double kKinShare = 0.3;  // Kinship is the mean likeness to this share of the others, the nearest.
constexpr Index kFewestToJudge = 4;

/// The likeness to the nearest patch in another photo, over the half of the photos where that is least. So
/// what only a few of them share does not count.
PatchValues recurrence_of(const PhotoPatches& photos, Index own, const Floats& tokens, const Job& job) {
  const std::vector<Index> partners =
      spread_over(std::ssize(photos), kPartnerPhotos + 1, own);  // From itself on.
  Floats nearest =
      Floats::Constant(tokens.rows(), std::max<Index>(std::ssize(partners) - 1, 1), kUsualRecurrence);
  for (Index k = 1; k < std::ssize(partners) && !job.past_deadline(); ++k)
    nearest.col(k - 1) =
        likeness_of(tokens, photos[partners[k]]->tokens()).rowwise().maxCoeff().cwiseMin(kMostRecurrence);
  for (auto row : nearest.rowwise()) std::sort(row.begin(), row.end());
  return nearest.leftCols((nearest.cols() + 1) / 2).rowwise().mean();
}

}  // namespace

std::vector<bool> find_strangers(const std::vector<Patches>& photos) {
  const Index count = std::ssize(photos);
  std::vector<bool> strangers(count);
  if (count < kFewestToJudge) return strangers;
  std::vector<double> kinships;
  for (Index own = 0; own < count; ++own) {
    std::vector<double> likeness;
    for (const Index other : spread_over(count, kWitnesses, own)) {
      if (other != own) likeness.push_back(photos[own].attended.dot(photos[other].attended));
    }
    std::sort(likeness.begin(), likeness.end(), std::greater());
    likeness.resize(std::max(2L, std::lround(kKinShare * static_cast<double>(likeness.size() + 1))));
    kinships.push_back(std::accumulate(likeness.begin(), likeness.end(), 0.0) /
                       static_cast<double>(likeness.size()));
  }
  std::vector<double> sorted = kinships;
  std::sort(sorted.begin(), sorted.end());
  const double usual = sorted[count / 2];
  // Where no photo is much like another, none stands apart.
  for (Index k = 0; k < count; ++k)
    strangers[k] =
        kinships[k] < usual && kStrangerBias + kOwnKinship * kinships[k] + kUsualKinship * usual > 0;
  return strangers;
}

std::vector<PatchValues> first_odds(const PhotoPatches& photos, const GroupTerms& terms, const Job& job) {
  Token class_tokens = Token::Zero(photos[0]->class_token.size());
  Token salient = class_tokens;
  for (const Patches* photo : photos) {
    class_tokens += photo->class_token;
    salient += photo->salient;
  }
  std::vector<PatchValues> odds(photos.size());
  parallel_for(std::ssize(photos), [&](Index k) {
    const Patches& photo = *photos[k];
    const Floats tokens = photo.tokens();
    const Token salient_elsewhere = photos.size() == 1 ? salient : (salient - photo.salient).normalized();
    odds[k] = PatchValues::Constant(photo.count(), kEvenOdds);
    const auto add = [&](double weight, const PatchValues& cue) {
      odds[k] += static_cast<float>(weight) * cue;
    };
    add(terms.salient_likeness, below_peak(likeness_to(tokens, salient_elsewhere)));
    add(terms.class_likeness,
        photo.blurred(below_peak(likeness_to(tokens, class_tokens.normalized())), kCueBlur));
    add(terms.recurrence, photo.blurred(recurrence_of(photos, k, tokens, job), kCueBlur) - kUsualRecurrence);
    add(terms.attention, below_peak(photo.log_attention));
    add(terms.centrality, photo.centrality - kUsualCentrality);
  });
  return odds;
}

Points cluster(const RidgeClassifier& classifier, const PhotoPatches& photos,
               const std::vector<PatchValues>& odds, const std::vector<PatchValues>& given) {
  const auto obeying = [&](Index k, PatchValues labels) {
    if (!given.empty() && given[k].size() > 0) labels = (given[k] == 0).select(labels, given[k]);
    return Floats(labels.matrix());
  };
  Points fit = classifier.fit([&](Index k) { return obeying(k, (odds[k] / 2).tanh()); });
  for (int round = 0; round < kAlternations; ++round)
    fit = classifier.fit(
        [&](Index k) { return obeying(k, classifier.predict(*photos[k], fit).col(0).array().sign()); });
  return fit;
}

}  // namespace sdcut::app
