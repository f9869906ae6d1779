#include "cosegmentation/fast/group.hpp"

#include "cosegmentation/fast/saliency.hpp"

namespace sdcut::app {
namespace {

// Floors under logarithms and quotients.
constexpr double kFaintMatch = 0.02, kLayoutFloor = 0.1, kLookFloor = 3e-4, kAreaFloor = 0.02;
constexpr double kFewSamples = 0.2;  // Of the mean number in a region.
constexpr double kMarkedSay = 2;     // Of a partner with marks.

}  // namespace

/// What one photo teaches the others.
struct Group::AppearanceModel {
  Array object;  // The probability of each region.
  Array object_colors, background_colors;
  Matrix patches;  // The area of the object and of the background in each.
  Vector sift;     // Its part in the classifier.
};

Group::Group(const std::vector<Member>& members, const Discriminant& discriminant, const Job& job)
    : members_(members),
      discriminant_(discriminant),
      job_(job),
      matches_(match_photos(members, job)),
      recurrence_(members.size()) {
  for (const Member& member : members) starts_.push_back(starts_.back() + member.regions.count());
  parallel_for(std::ssize(members), [&](Index m) {
    if (!job.past_deadline()) recurrence_[m] = recurrence_cues(m);
  });
}

/// These rest on no belief: an object is found again in most photos, and seldom at their edges.
Floats Group::recurrence_cues(std::size_t member) const {
  const Scene& scene = members_[member].regions;
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(scene.count(), 6);
  for (const PhotoMatch& match : matches_[member]) {
    const Member& other = members_[match.partner];
    Matrix sets(other.regions.count(), 3);
    sets << other.regions.areas, other.regions.frame / other.regions.frame.sum(),
        centrality(other) / centrality(other).sum();
    const Eigen::ArrayXXd looks = kernel_sums(kernel_matrix(scene.looks, other.regions.patch_looks),
                                              other.regions.hierarchy.sums(Hierarchy::kPatches, sets));
    sums.col(0) += log_above(match.likeness_anywhere, kFaintMatch);
    sums.col(1) += log_above(match.likeness, kFaintMatch) - log_above(match.likeness_anywhere, kFaintMatch);
    sums.col(2) += centrality(other)(match.anywhere);
    sums.col(3) += log_above(looks.col(0), kLookFloor);
    sums.rightCols(2) += looks.rightCols(2);
  }
  sums /= static_cast<double>(matches_[member].size());
  CueList cues(scene.count());
  for (Index k = 0; k < 4; ++k)
    cues.add(scene.hierarchy.mean(Hierarchy::kPatches, sums.col(k) - sums.col(k).mean()));
  cues.add(scene.smooth(Reach::near, sums.col(2)));
  cues.add(log_ratio(sums.col(5), sums.col(4), kLookFloor));
  return cues.matrix();
}

std::vector<Group::AppearanceModel> Group::appearances(const std::vector<Vector>& log_odds) const {
  std::vector<AppearanceModel> all(members_.size());
  parallel_for(std::ssize(all), [&](Index m) {
    const Scene& scene = members_[m].regions;
    const Array object = probability(2 * log_odds[m]);
    Matrix sides(object.size(), 2);
    sides << object * scene.areas.array(), (1 - object) * scene.areas.array();
    // An empty mask has no colours to teach.
    all[m] = {object, std::min(1.0, sides.col(0).sum() / kAreaFloor) * color_density(scene, object, 2),
              color_density(scene, 1 - object, 2), scene.hierarchy.sums(Hierarchy::kPatches, sides),
              discriminant_.fit.middleRows(starts_[m], object.size()).transpose() * Vector(2 * object - 1)};
  });
  return all;
}

void Group::add_partner_cues(std::size_t member, const std::vector<AppearanceModel>& appearances,
                             CueList& cues) const {
  const Scene& scene = members_[member].regions;
  enum Sum {
    matched,
    likeness,
    plain,
    anywhere,
    layout,
    unshifted,
    like_object,
    like_background,
    verdicts,
    kinds
  };
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(scene.count(), kinds);
  Array object_colors = Array::Zero(scene.histograms.rows());
  Array background_colors = object_colors;
  double partners = 0;
  for (const PhotoMatch& match : matches_[member]) {
    const AppearanceModel& appearance = appearances[match.partner];
    const Array label = 2 * appearance.object - 1;
    const Eigen::ArrayXXd looks = kernel_sums(
        kernel_matrix(scene.looks, members_[match.partner].regions.patch_looks), appearance.patches);
    Eigen::ArrayXXd own(scene.count(), kinds);
    own << match.likeness * label(match.best), match.likeness, label(match.best), label(match.anywhere),
        appearance.object(match.over), appearance.object(match.unshifted), looks,
        (looks.col(0) - looks.col(1)) / (looks.col(0) + looks.col(1) + kLookFloor);
    const double weight = members_[match.partner].is_marked() ? kMarkedSay : 1;
    sums += weight * own;
    object_colors += weight * appearance.object_colors;
    background_colors += weight * appearance.background_colors;
    partners += weight;
  }
  sums /= partners;
  object_colors /= partners;
  background_colors /= partners;
  const auto as_odds = [](const Array& chance) { return log_ratio(chance, 1 - chance, kLayoutFloor); };
  cues.add(sums.col(matched) / (sums.col(likeness) + kFaintMatch));
  cues.add(scene.smooth(Reach::near, sums.col(plain)));
  cues.add(scene.hierarchy.mean(Hierarchy::kPatches, sums.col(plain)));
  cues.add(scene.hierarchy.mean(Hierarchy::kPatches, sums.col(anywhere)));
  cues.add(scene.smooth(Reach::near, sums.col(anywhere)));
  cues.add(as_odds(sums.col(layout)));
  cues.add(scene.smooth(Reach::near, as_odds(sums.col(layout))));
  cues.add(as_odds(sums.col(unshifted)));
  cues.add(color_odds(scene, object_colors, background_colors));
  cues.add(color_odds(scene, object_colors, appearances[member].background_colors));
  cues.add(sums.col(verdicts));
  const Array looks = log_ratio(sums.col(like_object), sums.col(like_background), kLookFloor);
  cues.add(looks);
  cues.add(scene.smooth(Reach::near, looks));
}

std::vector<Floats> Group::cues(const std::vector<Vector>& log_odds) const {
  const std::vector<AppearanceModel> models = appearances(log_odds);
  Vector classifier = Vector::Zero(models[0].sift.size());
  for (const AppearanceModel& appearance : models) classifier += appearance.sift;
  std::vector<Floats> all(members_.size());
  const auto one_photo = [&](Index m) {
    if (job_.past_deadline()) return;
    const Scene& scene = members_[m].regions;
    CueList cues(scene.count());
    add_partner_cues(m, models, cues);
    const Array shares = discriminant_.shares.segment(starts_[m], scene.count());
    const Array verdict =
        (discriminant_.fit.middleRows(starts_[m], scene.count()) * (classifier - models[m].sift)).array() /
        (shares + kFewSamples * shares.mean());
    cues.add(verdict);
    cues.add(scene.hierarchy.mean(Hierarchy::kPatches, verdict));
    cues.add(scene.smooth(Reach::near, verdict));
    cues.append(recurrence_[m]);
    const auto partners = static_cast<double>(matches_[m].size());
    double usual_area = 0;
    for (const PhotoMatch& match : matches_[m])
      usual_area += models[match.partner].patches.col(0).sum() / partners;
    cues.add_constant(std::log((models[m].patches.col(0).sum() + kAreaFloor) / (usual_area + kAreaFloor)));
    cues.add_constant(1 / std::sqrt(partners));
    all[m] = cues.matrix();
  };
  parallel_for(std::ssize(members_), one_photo, Pieces::uneven);
  return all;
}

}  // namespace sdcut::app
