#include "fit_presence.hpp"

#include <fmt/format.h>

#include "cosegmentation/fast/signature.hpp"
#include "cosegmentation/fast/weights.hpp"

namespace sdcut::fit {
namespace {

constexpr int kGroupsOfEachClass = 45;
constexpr std::array<Index, 5> kOwnPhotos = {6, 10, 16, 24, 30};
constexpr Training kPresenceTraining = {.width = 1, .decay = 3e-3, .rows = 40'000, .epochs = 12};

}  // namespace

PresenceFit::PresenceFit(const std::vector<std::unique_ptr<Collection>>& collections) {
  std::vector<std::vector<app::Signature>> classes;
  for (const auto& own : collections) {
    if (own->role != Role::whole) continue;
    origins_.insert(origins_.end(), kGroupsOfEachClass, own->origins[0]);
    std::vector<app::Signature>& signatures = classes.emplace_back(own->members.size());
    app::parallel_for(std::ssize(signatures), [&](Index m) {
      signatures[m] = {own->members[m],
                       app::Networks(app::fitted_group_weights().saliency).apply(own->saliency[m].cues)};
    });
  }
  examples_.resize(origins_.size());
  app::parallel_for(std::ssize(examples_), [&](Index k) {
    detail::Random random(k);
    const std::size_t own = k / kGroupsOfEachClass;
    std::vector<const app::Signature*> group;
    for (const int m : random.permutation(classes[own].size())) {
      if (std::ssize(group) < kOwnPhotos.at(k % kOwnPhotos.size())) group.push_back(&classes[own][m]);
    }
    const Index strangers = k % 3 == 0 ? 0 : std::ssize(group) / 4;
    for (Index i = 0; i < strangers; ++i) {
      const auto& other = classes[(own + 1 + random.below(classes.size() - 1)) % classes.size()];
      group.push_back(&other[random.below(other.size())]);
    }
    Example& example = examples_[k];
    example.cues = app::outlier_scores(group);
    example.background = Array::Zero(std::ssize(group));
    example.background.tail(strangers) = 1;
    example.object = 1 - example.background;
  });
}

std::vector<float> PresenceFit::fit(const std::function<bool(int)>& held_out) {
  std::vector<Example*> all;
  for (std::size_t k = 0; k < examples_.size(); ++k) {
    examples_[k].held_out = held_out(origins_[k]);
    examples_[k].odds = {};
    all.push_back(&examples_[k]);
  }
  std::vector<float> weights;
  fit_network(all, kPresenceTraining, weights);
  const bool any = std::ranges::any_of(examples_, &Example::held_out);
  Eigen::Array4d counts = Eigen::Array4d::Zero();
  for (const Example& example : examples_) {
    const Array named = app::where(app::presence_of(example.odds) < app::kLeastPresence);
    if (!any || example.held_out)
      counts += Eigen::Array4d((named * example.background).sum(), example.background.sum(),
                               (named * example.object).sum(), example.object.sum());
  }
  fmt::print(stderr, "named as lacking the object: {} of {} strangers, {} of {} others\n", counts[0],
             counts[1], counts[2], counts[3]);
  return weights;
}

}  // namespace sdcut::fit
