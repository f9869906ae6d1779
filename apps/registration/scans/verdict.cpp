// Whether the best pose of a search is to be trusted.
#include <fmt/format.h>

#include "registration/scans/search.hpp"

namespace sdcut::app {
namespace {

constexpr double kLeastOverlap = 0.08;
constexpr double kLeastSingularValue = 0.035;  // Once multiplied by the root of the overlap.
constexpr double kRivalShare = 0.9;            // Of the best score. A rival with more leaves the choice open.
constexpr double kUnprovedRivalShare = 0.5;    // The same, unless the bound proves that it has fewer matches.

/// The more matches bear a pose out, the more of the scene may have moved, or be unlike in the two scans. A
/// small overlap gets no such allowance: one ear of an animal passes for the other.
struct Standard {
  int support;
  double overlap, agreement, weakest;
};
constexpr std::array<Standard, 3> kStandards = {
    {{6, kLeastOverlap, 0.9, 0.75}, {15, 0.15, 0.78, 0.55}, {60, 0.25, 0.6, 0.45}}};
// Foliage, traffic and a sparse LiDAR's poor normals spoil the agreement of a right pose. Far more matches
// then bear it out than any other.
constexpr Standard kDominant = {60, 0.25, 0.5, 0};
constexpr int kDominance = 4;
constexpr double kLeastArea = 80,
                 kLeastLength = 15;  // In voxels: any two smooth patches that are smaller can fit.

}  // namespace

std::string PoseSearch::doubt() const {
  const Contact& contact = best().contact;
  if (contact.touching < kLeastOverlap) return "the scans overlap too little, or not at all";
  if (contact.touching * static_cast<double>(source_.coarse.points.rows()) <
      (freedom_.planar ? kLeastLength : kLeastArea))
    return "the shared surface has too few points to judge the pose by";
  const auto met = [&](const Standard& standard) {
    return best().support >= standard.support && contact.touching >= standard.overlap &&
           contact.agreement >= standard.agreement && contact.weakest >= standard.weakest;
  };
  const Hypothesis* other = rival();
  const bool dominant = met(kDominant) && (other == nullptr || best().support >= kDominance * other->support);
  const bool agreed = dominant || std::any_of(kStandards.begin(), kStandards.end(), met);
  if (contact.least_singular_value * std::sqrt(contact.touching) < kLeastSingularValue &&
      (agreed || contact.agreement >= kStandards[1].agreement))
    return "the shared surface is too plain to fix the pose: it could ";
  if (!agreed) {
    return fmt::format(
        "at the best pose only {:.0f}% of the facing surfaces touch, {:.0f}% in the worst direction, and {} "
        "matches bear it out; the "
        "scans may not overlap",
        100 * contact.agreement, 100 * contact.weakest, best().support);
  }
  const double share = other == nullptr ? 0 : other->contact.score() / contact.score();
  if (share >= kRivalShare) return "another pose fits about as well: the source could ";
  if (share < kUnprovedRivalShare || is_ahead()) return "";
  return fmt::format(
      "the best pose does not stand out: another fits {:.0f}% as well, and could have as many matches",
      100 * share);
}

PoseEvidence PoseSearch::evidence() const {
  const Contact& contact = best().contact;
  PoseEvidence evidence{contact.agreement, contact.weakest, best().support, rival_bound_};
  const Hypothesis* other = rival();
  if (other != nullptr) evidence.rival_share = other->contact.score() / (contact.score() + 1e-300);
  if (!doubt().ends_with(' ')) return evidence;
  if (contact.least_singular_value * std::sqrt(contact.touching) < kLeastSingularValue) {
    contact.loosest.report(evidence);
  } else if (other != nullptr) {
    motion_between(best().pose, other->pose).report(evidence);
  }
  return evidence;
}

}  // namespace sdcut::app
