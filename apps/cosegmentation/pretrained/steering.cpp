#include "cosegmentation/pretrained/steering.hpp"

namespace sdcut::app {
namespace {

// So many are compared, which keeps the time linear.
constexpr Index kExamplesCompared = 6, kOthersCompared = 12;

// Cosines between tokens.
constexpr float kSameKind = 0.6F;      // A patch is of a further one of the marked object.
constexpr float kCounterpart = 0.45F;  // A patch shows what its nearest in an example does.
constexpr float kOtherKind = 0.5F;     // What an example rejects is not more of its object.

constexpr float kClearScore = 0.2F;
// The shares of the object in the other photos that the examples must reject, or find missing.
constexpr double kLeastRejected = 0.2, kLeastMissing = 0.3;

// A logistic regression on examples from COCO, PASCAL VOC and MSRC.
constexpr float kExampleBias = 1.4F, kMarginWeight = 8.6F, kNearnessWeight = 3.6F, kContrastWeight = 4.3F;

PatchValues where(const auto& condition) { return condition.template cast<float>(); }

/// The patches of several examples together.
struct Reference {
  explicit Reference(const std::vector<Example>& examples) {
    for (const Index k : spread_over(std::ssize(examples), kExamplesCompared)) {
      const Example& example = examples[k];
      const Floats own = example.patches->tokens();
      PatchValues rejects = where(example.labels < 0 && example.scores > kClearScore);
      if (example.patches->mean_token(rejects).dot(example.patches->mean_token(where(example.labels > 0))) >
          kOtherKind)
        rejects.setZero();
      tokens.conservativeResize(tokens.rows() + own.rows(), own.cols());
      tokens.bottomRows(own.rows()) = own;
      for (Index patch = 0; patch < own.rows(); ++patch) {
        labels.push_back(example.labels[patch]);
        corrected.push_back(rejects[patch] > 0 ||
                            (example.labels[patch] > 0 && example.scores[patch] < -kClearScore));
      }
    }
  }

  Floats tokens;
  std::vector<float> labels;
  std::vector<bool> corrected;  // The group had given it the other label.
};

}  // namespace

Example::Example(const Patches& photo, const PatchValues& mask, PatchValues found)
    : patches(&photo), scores(std::move(found)) {
  const PatchValues object = where(mask >= mask.maxCoeff() / 2);
  const Floats tokens = photo.tokens();
  const Floats likeness = likeness_of(tokens, tokens);
  labels = object;
  for (Index patch = 0; patch < photo.count(); ++patch) {
    const bool further =
        scores[patch] > 0 && (likeness.row(patch).transpose().array() * object).maxCoeff() > kSameKind;
    if (object[patch] == 0 && mask[patch] < 0.1 && !further) labels[patch] = -1;
  }
}

bool calls_for_another_object(const std::vector<Example>& examples, const PhotoPatches& others,
                              const std::vector<PatchValues>& scores) {
  const Reference reference(examples);
  double found = 0;
  double rejected = 0;
  double shown = 0;
  double missing = 0;
  for (const Index k : spread_over(std::ssize(others), kOthersCompared)) {
    const Floats likeness = likeness_of(others[k]->tokens(), reference.tokens);
    for (Index patch = 0; patch < likeness.rows(); ++patch) {
      Index nearest = 0;
      if (likeness.row(patch).maxCoeff(&nearest) < kCounterpart) continue;
      const bool is_found = scores[k][patch] > 0;
      const bool is_shown = reference.labels[nearest] > 0;
      found += is_found ? 1 : 0;
      shown += is_shown ? 1 : 0;
      if (reference.corrected[nearest] && is_found != is_shown) ++(is_found ? rejected : missing);
    }
  }
  return rejected > kLeastRejected * found || missing > kLeastMissing * shown;
}

std::vector<PatchValues> odds_from_examples(const std::vector<Example>& examples,
                                            const PhotoPatches& photos) {
  const Reference reference(examples);
  const Eigen::Map<const PatchValues> labels(reference.labels.data(), std::ssize(reference.labels));
  const auto mean_of = [&](const PatchValues& side) {
    return Token(detail::cross<float>(side.matrix(), reference.tokens).cast<float>() /
                 std::max(side.sum(), 1.0F));
  };
  const PatchValues on_object = where(labels > 0);
  const PatchValues on_background = where(labels < 0);
  const Token contrast = (mean_of(on_object) - mean_of(on_background)).normalized();
  std::vector<PatchValues> odds(photos.size());
  parallel_for(std::ssize(photos), [&](Index k) {
    const Patches& photo = *photos[k];
    const Floats tokens = photo.tokens();
    const Floats likeness = likeness_of(tokens, reference.tokens);
    const auto nearest = [&](const PatchValues& side) {
      return photo.blurred((likeness.array().rowwise() * side.transpose()).rowwise().maxCoeff(), 1);
    };
    const PatchValues object = nearest(on_object);
    odds[k] = kExampleBias + kMarginWeight * (object - nearest(on_background)) +
              kNearnessWeight * below_peak(object) +
              kContrastWeight * below_peak(likeness_to(tokens, contrast));
  });
  return odds;
}

}  // namespace sdcut::app
