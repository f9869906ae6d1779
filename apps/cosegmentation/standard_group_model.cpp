#include "cosegmentation/group.hpp"
#include "cosegmentation/group_weights.hpp"
#include "cosegmentation/models.hpp"
#include "cosegmentation/saliency.hpp"
#include "numeric/spectrum.hpp"
#include "vision/labeling.hpp"
#include "vision/strokes.hpp"

namespace sdcut::app {
namespace {

constexpr Index kLandmarks = 64;
constexpr double kFreedom = 40;
constexpr Index kJointRank = 24;  // Of the discriminative term in the program, whose every step pays for it.
constexpr double kGroupSmoothness = 1.5;
// The rest are in log odds.
constexpr double kGroupBonus = 0.2;      // Offsets the boundary term, which favours a small object.
constexpr double kLeastPeak = 2;         // For a photo's likeliest part, since every photo shows the object.
constexpr double kDiscrimination = 0.2;  // What a region that the classifier gets quite wrong costs.
constexpr double kMatchTie = 0.5;        // The same for differing from all its matches.
constexpr double kSteering = 1;          // The weight of the marked photos' colours and textures.

/// What is believed of a photo before it has been looked at.
Vector central_odds(const Member& member) { return 2 - 20 * member.places.rowwise().squaredNorm().array(); }

/// The log odds of each photo's regions, refined look by look.
class Beliefs {
 public:
  Beliefs(const std::vector<Member>& members, const Job& job)
      : members_(members),
        job_(job),
        odds_(members.size()),
        settled_(members.size()),
        steering_(members.size()) {
    for (std::size_t m = 0; m < members.size(); ++m)
      odds_[m] = obey(central_odds(members[m]), members[m].sides);
    for_members([&](Index m) {
      const Member& member = members[m];
      odds_[m] = obey(combine(saliency_cues(member), kSaliencyWeights), member.sides);
      steering_[m] = Vector::Zero(odds_[m].size());
      if (member.sides.maxCoeff() < 1) return;
      // With foreground marks alone, the edge stands in for the background.
      const Vector sides = member.sides.minCoeff() < 0
                               ? member.sides
                               : Vector((member.sides.array() > 0).select(1, -member.regions.frame));
      if (sides.minCoeff() == 0) return;
      odds_[m] = stroke_odds(member.regions, sides);
      settled_[m] = 1;
    });
    if (std::find(settled_.begin(), settled_.end(), 1) != settled_.end())
      for_members([&](Index m) { steer(m); });
  }

  [[nodiscard]] const std::vector<Vector>& odds() const { return odds_; }

  /// `shared` is empty, or has the group's cues for each photo.
  void look_again(std::size_t look, const std::vector<Matrix>& shared) {
    // One or two partners are little to go on, so the photo's own verdict keeps a say.
    const double trust = std::min(1.0, 0.55 + 0.1 * static_cast<double>(members_.size()));
    for_members([&](Index m) {
      if (settled_[m] != 0) return;
      CueList cues;
      cues.add(own_cues(members_[m], odds_[m]));
      Vector odds = combine(cues.matrix(), kAloneWeights.at(look));
      if (!shared.empty()) {
        cues.add(shared[m]);
        odds += trust * (combine(cues.matrix(), kGroupWeights.at(look)) - odds);
      }
      odds_[m] = obey(odds + steering_[m], members_[m].sides);
    });
  }

 private:
  /// Leaves out the photos that a hurried job has not reached.
  void for_members(const std::function<void(Index)>& body) const {
    const auto unless_hurried = [&](Index m) {
      if (!job_.hurried()) body(m);
    };
    parallel_for(std::ssize(members_), unless_hurried, Pieces::uneven);
  }

  /// What the user marked outweighs what merely stands out.
  void steer(Index m) {
    if (settled_[m] != 0) return;
    Matrix sums = Matrix::Zero(odds_[m].size(), 2);
    double teachers = 0;
    for (std::size_t other = 0; other < members_.size() && teachers < 8; ++other) {
      if (settled_[other] == 0) continue;
      const Array object = probability(2 * odds_[other]);
      Matrix sides(object.size(), 2);
      sides << object / object.sum(), (1 - object) / (1 - object).sum();
      sums += kernel_sums(appearance(members_[m].regions, 0), appearance(members_[other].regions, 0), sides);
      ++teachers;
    }
    steering_[m] = kSteering * log_ratio(sums.col(0), sums.col(1), 3e-3 * teachers);
    odds_[m] = obey(0.6 * odds_[m] + steering_[m], members_[m].sides);
  }

  const std::vector<Member>& members_;
  const Job& job_;
  std::vector<Vector> odds_;
  std::vector<char> settled_;  // By the photo's own strokes.
  std::vector<Vector> steering_;
};

void tie_matches(const Group& group, const std::vector<int>& starts, Labeling& labeling) {
  for (std::size_t m = 0; m < starts.size(); ++m) {
    for (const Correspondence& match : group.matches_of(m)) {
      const double weight = kMatchTie / static_cast<double>(group.matches_of(m).size());
      for (int i = 0; i < match.likeness.size(); ++i) {
        if (match.likeness[i] > 0.1)
          labeling.ties.push_back(
              {starts[m] + i, starts[match.partner] + match.best[i], weight * match.likeness[i]});
      }
    }
  }
}

/// The F of the given width whose FF' is closest to that of `fit`.
Matrix leading_part(const Matrix& fit, Index rank) {
  const Matrix axes = detail::eigenpairs(fit.transpose() * fit).vectors;
  return fit * axes.rightCols(std::min(rank, axes.cols()));
}

}  // namespace

Discriminant standard_discriminant(const std::vector<Member>& members, std::uint64_t seed, const Job& job) {
  return fit_discriminant(members, kLandmarks, kFreedom, seed, job);
}

GroupAnswer standard_group_model(const std::vector<Member>& members, const CosegmentOptions& options,
                                 const Job& job) {
  announce(options, "saliency");
  Beliefs beliefs(members, job);
  announce(options, "SIFT kernel");
  const Discriminant discriminant = standard_discriminant(members, options.solver.seed, job);
  std::optional<Group> group;
  if (members.size() > 1 && !job.hurried()) {
    announce(options, "matches between photos");
    group.emplace(members, beliefs.odds(), discriminant, job);
    announce(options, "shared appearance");
  }
  for (std::size_t look = 0; look < kGroupWeights.size() && !job.hurried(); ++look)
    beliefs.look_again(look, group ? group->cues(beliefs.odds()) : std::vector<Matrix>());

  announce(options, "joint program");
  Labeling labeling;
  std::vector<int> starts;
  std::vector<double> scores;
  for (std::size_t m = 0; m < members.size(); ++m) {
    const Vector& odds = beliefs.odds()[m];
    const double lift = members[m].sides.minCoeff() < 0 ? 0 : std::max(0.0, kLeastPeak - odds.maxCoeff());
    starts.push_back(labeling.add_image(members[m].regions, odds.array() + lift + kGroupBonus,
                                        members[m].sides, kGroupSmoothness));
    for (const double score : probability(odds)) scores.push_back(score);
  }
  if (group && !job.hurried()) tie_matches(*group, starts, labeling);
  if (!job.hurried()) {
    labeling.constant = kDiscrimination * static_cast<double>(scores.size()) / 4;
    labeling.shared.vectors = leading_part(discriminant.fit, kJointRank);
    labeling.shared.weights = Vector::Constant(labeling.shared.vectors.cols(), -labeling.constant);
  }
  Options solver = options.solver;
  // With so many variables, annealing costs more than the relaxation and changes no mask visibly.
  solver.annealing = 0;
  return {solve_labeling(labeling, job, solver), Eigen::Map<Vector>(scores.data(), std::ssize(scores))};
}

}  // namespace sdcut::app
