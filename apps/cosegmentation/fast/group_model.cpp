#include "cosegmentation/fast/joint_terms.hpp"
#include "cosegmentation/fast/models.hpp"
#include "vision/programs/narrowing.hpp"

namespace sdcut::app {
namespace {

constexpr Index kLandmarks = 64;
constexpr double kFreedom = 40;

}  // namespace

Discriminant standard_discriminant(const std::vector<Member>& members, std::uint64_t seed, const Job& job) {
  return fit_discriminant(members, kLandmarks, kFreedom, seed, job);
}

GroupAnswer standard_group_model(const std::vector<Member>& members, const CosegmentOptions& options,
                                 const GroupWeights& weights, const Job& job) {
  announce(options, "saliency");
  Beliefs beliefs(members, weights, job);
  beliefs.judge_presence();
  announce(options, "SIFT kernel");
  Discriminant discriminant = standard_discriminant(members, options.solver.seed, job);
  std::optional<Group> group;
  if (members.size() > 1 && !job.past_deadline()) {
    announce(options, "matches between photos");
    group.emplace(members, discriminant, job);
    announce(options, "shared appearance");
  }
  beliefs.refine(group ? &*group : nullptr);
  beliefs.follow_marks();

  announce(options, "joint program");
  Labeling labeling = boundary_terms(members, beliefs.odds, beliefs.presence);
  if (group && !job.past_deadline()) tie_matches(*group, members, labeling);
  if (!job.past_deadline()) add_sift_term(discriminant, labeling);
  group.reset();  // The program needs the room.
  discriminant = {};
  if (!job.past_deadline() && options.solver.method == Method::automatic)
    narrow(labeling, job, options.solver);
  std::vector<double> all_odds;
  for (const Vector& own : beliefs.odds) all_odds.insert(all_odds.end(), own.begin(), own.end());
  const Vector odds = Eigen::Map<Vector>(all_odds.data(), std::ssize(all_odds));
  Options solver = options.solver;
  // With so many variables, annealing costs more than the relaxation and changes no mask visibly.
  solver.annealing = 0;
  return {solve_labeling(labeling, job, solver), probability(odds), odds, beliefs.presence};
}

}  // namespace sdcut::app
