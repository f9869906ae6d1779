#include "cosegmentation/fast/joint_terms.hpp"

#include "cosegmentation/fast/models.hpp"
#include "numeric/spectrum.hpp"

namespace sdcut::app {
namespace {

constexpr double kLeastTie = 0.1;  // The likeness of matched regions.
constexpr Index kJointRank = 24;   // Of the discriminative term in the program, whose every step pays for it.
constexpr double kGroupSmoothness = 0.6;
// The rest are in log odds.
// The boundary term favours a small object, and so do the networks on a new class.
constexpr double kGroupBonus = 0.45;
constexpr double kLeastPeak = 2;         // For the likeliest part of a photo that shows the object.
constexpr double kDiscrimination = 0.2;  // What a region that the classifier gets quite wrong costs.
constexpr double kMatchTie = 0.5;        // The same for differing from all its matches.

/// The F of the given width whose FF' is closest to that of `fit`.
Matrix leading_part(const Matrix& fit, Index rank) {
  const Points rows = fit;
  const Points axes = detail::eigenpairs(detail::cross(rows, rows)).vectors;
  return detail::times<double>(rows, axes.rightCols(std::min(rank, axes.cols())));
}

}  // namespace

Labeling boundary_terms(const std::vector<Member>& members, const std::vector<Vector>& log_odds,
                        const Array& presence) {
  Labeling labeling;
  for (Index m = 0; m < std::ssize(members); ++m) {
    const Member& member = members[m];
    const double lift = member.sides.minCoeff() < 0 || !member.prior.empty()
                            ? 0
                            : std::max(0.0, kLeastPeak - log_odds[m].maxCoeff());
    add_scene(labeling, member.regions, log_odds[m].array() + lift + kGroupBonus,
              presence[m] < kLeastPresence ? Vector(-Vector::Ones(member.sides.size())) : member.sides,
              kGroupSmoothness);
  }
  return labeling;
}

void tie_matches(const Group& group, const std::vector<Member>& members, Labeling& labeling) {
  std::vector<int> starts = {0};
  for (const Member& member : members)
    starts.push_back(starts.back() + static_cast<int>(member.regions.count()));
  for (std::size_t m = 0; m < members.size(); ++m) {
    for (const PhotoMatch& match : group.matches_of(m)) {
      const double weight = kMatchTie / static_cast<double>(group.matches_of(m).size());
      for (int i = 0; i < match.likeness.size(); ++i) {
        if (match.likeness[i] > kLeastTie)
          labeling.ties.push_back(
              {starts[m] + i, starts[match.partner] + match.best[i], weight * match.likeness[i]});
      }
    }
  }
}

void add_sift_term(const Discriminant& discriminant, Labeling& labeling) {
  labeling.constant = kDiscrimination * static_cast<double>(labeling.fixed.size()) / 4;
  labeling.shared.vectors = leading_part(discriminant.fit, kJointRank);
  labeling.shared.weights = Vector::Constant(labeling.shared.vectors.cols(), -labeling.constant);
}

}  // namespace sdcut::app
