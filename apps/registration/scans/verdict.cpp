// Whether the best pose of a search is to be trusted.
#include <fmt/format.h>

#include "registration/scans/search.hpp"

namespace sdcut::app {
namespace {

constexpr double kLeastOverlap = 0.08;
constexpr double kRivalShare = 0.9;          // Of the best score. A rival with more leaves the choice open.
constexpr double kUnprovedRivalShare = 0.5;  // The same, unless the bound proves that it has fewer matches.

/// The more matches bear a pose out, the more of the scene may have moved, or be unlike in the two scans. A
/// small overlap gets no such allowance: one ear of an animal passes for the other.
struct Standard {
  int support;
  double overlap, agreement, weakest, free_space, misfit;
};
constexpr std::array<Standard, 3> kStandards = {{{6, kLeastOverlap, 0.9, 0.75, 0.03, 1.6},
                                                 {15, 0.15, 0.78, 0.55, 0.06, 2},
                                                 {60, 0.25, 0.6, 0.45, 0.12, 10}}};
// Foliage, traffic and a sparse LiDAR's poor normals spoil the agreement of a right pose. Far more matches
// then bear it out than any other.
constexpr Standard kDominant = {60, 0.25, 0.5, 0, 0.2, 10};
constexpr int kDominance = 4;
// Where both sensors saw next to nothing against a pose, facing surfaces that do not touch are mostly hidden
// from one of them.
constexpr Standard kUnopposed = {90, 0.2, 0.6, 0.3, 0.012, 1.6};
// In voxels: any two smooth patches that are smaller can fit.
constexpr double kLeastArea = 80, kLeastLength = 15;

bool touches_enough(const Hypothesis& own, const Standard& standard) {
  return own.support >= standard.support && own.contact.touching >= standard.overlap &&
         own.contact.agreement >= standard.agreement && own.contact.weakest >= standard.weakest;
}

}  // namespace

Doubt PoseSearch::doubt() const {
  const Contact& contact = best().contact;
  if (contact.touching < kLeastOverlap) return {"the scans overlap too little, or not at all"};
  if (contact.touching * static_cast<double>(source_.coarse.points.rows()) <
      (freedom_.planar ? kLeastLength : kLeastArea))
    return {"the shared surface has too few points to judge the pose by"};
  const Hypothesis* other = rival();
  std::vector<Standard> met(kStandards.begin(), kStandards.end());
  if (other == nullptr || best().support >= kDominance * other->support) met.push_back(kDominant);
  if (contact.sided && contact.free_space <= kUnopposed.free_space) met.insert(met.begin(), kUnopposed);
  std::erase_if(met, [&](const Standard& standard) { return !touches_enough(best(), standard); });
  if (contact.is_loose() && (!met.empty() || contact.agreement >= kStandards[1].agreement))
    return {"the shared surface is too plain to fix the pose", "it", contact.loosest};
  if (met.empty())
    return {
        fmt::format("at the best pose only {:.0f}% of the facing surfaces touch, {:.0f}% in the worst "
                    "direction, and {} matches bear it out; the scans may not overlap",
                    100 * contact.agreement, 100 * contact.weakest, best().support)};
  if (contact.sided && contact.free_space > met.back().free_space)
    return {
        fmt::format("at the best pose, for every 100 points that touch, {:.0f} lie where the other sensor "
                    "saw empty space",
                    100 * contact.free_space / (1 - contact.free_space))};
  if (contact.misfit > met.back().misfit)
    return {
        fmt::format("the residuals are {:.1f} times the scans' own noise, so the surfaces may only be alike",
                    contact.misfit)};
  const double share = other == nullptr ? 0 : other->contact.score() / contact.score();
  if (other != nullptr && share >= kRivalShare)
    return {"another pose fits about as well", "the source", motion_between(best().pose, other->pose)};
  if (share < kUnprovedRivalShare || is_ahead()) return {};
  return {fmt::format(
      "the best pose does not stand out: another fits {:.0f}% as well, and could have as many matches",
      100 * share)};
}

PoseEvidence evidence_of(const Contact& contact, int support) {
  return {.agreement = contact.agreement,
          .weakest_agreement = contact.weakest,
          .support = support,
          .free_space = contact.sided ? contact.free_space : NAN,
          .misfit = contact.misfit};
}

PoseEvidence PoseSearch::evidence() const {
  PoseEvidence evidence = evidence_of(best().contact, best().support);
  evidence.rival_bound = rival_bound_;
  if (const Hypothesis* other = rival())
    evidence.rival_share = other->contact.score() / (best().contact.score() + 1e-300);
  return evidence;
}

}  // namespace sdcut::app
