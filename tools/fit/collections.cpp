#include "collections.hpp"

#include "cosegmentation/fast/models.hpp"
#include "cosegmentation/fast/saliency.hpp"
#include "pixels/shapes.hpp"

namespace sdcut::fit {
namespace {

using Collections = std::vector<std::unique_ptr<Collection>>;

constexpr std::array<Index, 7> kPartSizes = {2, 2, 3, 3, 5, 5, 10};
constexpr Index kLargestGroup = 34;
constexpr Index kZoomed = 15, kBlended = 7;
constexpr int kLeastZoomedSide = 60;

double weight_of(Role role) {
  constexpr std::array kWeights = {1.0, 0.15, 0.4, 0.6, 1.2, 1.0, 0.6};
  return kWeights.at(static_cast<std::size_t>(role));
}

void add_zoomed(Collection& collection, const Labelled& source) {
  const cv::Rect tight = cv::boundingRect(app::view(source.truth) == kForeground);
  if (std::min(tight.width, tight.height) < kLeastZoomedSide) return;
  const cv::Rect wide(tight.x - tight.width / 16, tight.y - tight.height / 16, tight.width * 9 / 8,
                      tight.height * 9 / 8);
  const cv::Rect crop =
      collection.role == Role::cropped
          ? wide & cv::Rect(0, 0, source.truth.width, source.truth.height)
          : cv::Rect(tight.x + tight.width / 12, tight.y, tight.width * 5 / 6, tight.height * 11 / 12);
  collection.add(app::to_image(app::view(source.photo)(crop)), app::to_image(app::view(source.truth)(crop)));
}

/// Those that need photos of their own.
Collections describe_folders(const Plan& plan) {
  Collections all;
  std::vector<std::span<const Labelled>> sources;
  for (int k = 0; k < std::ssize(plan.folders); ++k) {
    const std::span photos(plan.folders[k].photos);
    const bool is_class = plan.folders[k].is_class();
    const std::vector<int> origins(is_class ? 1 : 0, k);
    const Index size = std::ssize(photos);
    const Index pieces = (size + kLargestGroup - 1) / kLargestGroup;
    for (Index piece = 0; piece < pieces; ++piece) {
      const Role role = !is_class ? Role::singles : piece == 0 ? Role::whole : Role::rest;
      all.push_back(std::make_unique<Collection>(origins, role));
      sources.push_back(photos.first((piece + 1) * size / pieces).subspan(piece * size / pieces));
    }
    all.push_back(std::make_unique<Collection>(origins, Role::zoomed));
    sources.push_back(photos.first(std::min(size, kZoomed)));
    all.push_back(std::make_unique<Collection>(origins, Role::cropped));
    sources.push_back(photos.last(std::min(size, kZoomed)));
  }
  const auto describe = [&](Index k) {
    for (const Labelled& source : sources[k])
      all[k]->role == Role::zoomed || all[k]->role == Role::cropped ? add_zoomed(*all[k], source)
                                                                    : all[k]->add(source.photo, source.truth);
  };
  app::parallel_for(std::ssize(all), describe, app::Pieces::uneven);
  return all;
}

void add_samples(Collections& all) {
  std::vector<const Collection*> classes;
  for (const auto& own : all) {
    if (own->role == Role::whole) classes.push_back(own.get());
  }
  detail::Random random(0);
  for (std::size_t k = 0; k < classes.size(); ++k) {
    const Collection& whole = *classes[k];
    const std::vector<int> order = random.permutation(whole.members.size());
    std::size_t next = 0;
    const auto sample = [&](Role role, Index size) -> Collection& {
      all.push_back(std::make_unique<Collection>(whole.origins, role));
      for (Index i = 0; i < size; ++i) all.back()->copy(whole, order[next++ % order.size()]);
      return *all.back();
    };
    for (const Index size : kPartSizes) sample(Role::part, size);
    Collection& blended = sample(Role::blended, kBlended);
    const Collection& other = *classes[(k + 1 + random.below(classes.size() - 1)) % classes.size()];
    blended.origins.push_back(other.origins[0]);
    for (Index i = 0; i < kBlended; ++i) blended.copy(other, i * std::ssize(other.members) / kBlended);
  }
}

}  // namespace

void Collection::add(const Image& photo, const Image& truth) {
  const app::Member& member = members.emplace_back(photo, Image(), Model::standard);
  examples.emplace_back(member.regions, truth, 1);
  saliency.push_back(app::saliency_evidence(member));
}

void Collection::copy(const Collection& other, Index k) {
  members.push_back(other.members[k]);
  examples.push_back(other.examples[k]);
  saliency.push_back(other.saliency[k]);
}

std::vector<Vector> Collection::odds() const {
  std::vector<Vector> all;
  all.reserve(examples.size());
  for (const Example& example : examples) all.push_back(example.odds);
  return all;
}

void Collection::look_again(bool together) {
  const std::vector<Floats> shared = together && group ? group->cues(odds()) : std::vector<Floats>();
  for (std::size_t m = 0; m < members.size(); ++m) {
    app::CueList cues(examples[m].odds.size());
    cues.append(app::own_cues(members[m], saliency[m], examples[m].odds));
    if (together) cues.append(shared[m]);
    examples[m].cues = cues.matrix();
  }
}

Collections make_collections(const Plan& plan, const app::Job& job) {
  Collections all = describe_folders(plan);
  add_samples(all);
  std::erase_if(all, [](const auto& own) { return own->members.size() < 2; });
  const auto relate = [&](Index k) {
    Collection& own = *all[k];
    for (Example& example : own.examples) example.weight = weight_of(own.role);
    if (own.role == Role::singles) return;
    own.discriminant = app::standard_discriminant(own.members, 0, job);
    own.group.emplace(own.members, own.discriminant, job);
  };
  app::parallel_for(std::ssize(all), relate, app::Pieces::uneven);
  return all;
}

}  // namespace sdcut::fit
