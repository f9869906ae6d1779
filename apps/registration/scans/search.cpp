#include "registration/scans/search.hpp"

namespace sdcut::app {
namespace {

constexpr std::size_t kQuickCandidates = 1000, kCandidates = 3000;
constexpr std::size_t kFirstProgram = 100;
constexpr std::size_t kRivalProgram = 80;
constexpr std::size_t kNeighbourhood = 30;  // Candidates in each further program,
constexpr std::size_t kSeeds = 120;         // of which there are at most this many.
constexpr std::size_t kPolished = 4;        // The hypotheses that get a full ICP, by each of two rankings.
constexpr IcpPlan kGlance = {400, 6}, kPolish = {1500, 16}, kFinePolish = {5000, 20};
constexpr Index kContactSamples = 2000;
constexpr double kChanceSupport = 10;
constexpr double kGlanceLeeway = 1.5;
// In voxels.
constexpr double kBorneOut = 1.5;
constexpr double kElsewhere = 2;

bool is_better(const Hypothesis& a, const Hypothesis& b) { return a.contact.score() > b.contact.score(); }

/// A small overlap has few samples, whose weakest agreement is mostly chance.
bool is_wider(const Hypothesis& a, const Hypothesis& b) { return a.contact.breadth() > b.contact.breadth(); }

bool is_likelier(const Hypothesis& a, const Hypothesis& b) {
  return a.contact.score() * std::sqrt(a.support + kChanceSupport) >
         b.contact.score() * std::sqrt(b.support + kChanceSupport);
}

/// The neighbourhoods of the strongest candidates, passing over those that lie in an earlier neighbourhood.
std::vector<std::vector<int>> spread_neighbourhoods(const Consistency& consistency) {
  std::vector<std::vector<int>> neighbourhoods;
  std::vector<bool> covered(consistency.candidates.size());
  for (const int seed : consistency.strongest(covered.size())) {
    if (covered[seed]) continue;
    std::vector<int> neighbourhood = consistency.neighbourhood(seed, kNeighbourhood);
    for (const int member : neighbourhood) covered[member] = true;
    if (neighbourhood.size() >= 4) neighbourhoods.push_back(std::move(neighbourhood));
    if (neighbourhoods.size() == kSeeds) break;
  }
  return neighbourhoods;
}

}  // namespace

Hypothesis propose(const Consistency& consistency, const std::vector<int>& members,
                   const DegreesOfFreedom& freedom, Options solver, const Job& job) {
  solver.local_search = solver.method != Method::spectral;
  solver.annealing = 0;
  solver.draws = 6;
  solver.rank = solver.method == Method::automatic ? 8 : 0;
  const Problem problem = consistency.program(members);
  const Result result = job.solve_unobserved(problem, solver);
  Hypothesis hypothesis{.summary = result, .problem = problem};
  for (Index k = 0; k < std::min(result.x.size(), std::ssize(members)); ++k) {
    if (result.x[k] > 0) hypothesis.matches.push_back(consistency.candidates[members[k]]);
  }
  hypothesis.pose = fit_pose(consistency.source.points, consistency.target.points, hypothesis.matches,
                             freedom.planar || freedom.level);
  return hypothesis;
}

PoseSearch::PoseSearch(const Surface& source, const Surface& target, const DegreesOfFreedom& freedom,
                       const Options& solver, const Job& job)
    : source_(source), target_(target), freedom_(freedom), solver_(solver), job_(job) {}

void PoseSearch::polish(Hypothesis& hypothesis, const IcpPlan& plan) const {
  const bool glance = plan.samples == kGlance.samples;
  hypothesis.pose = refine_pose(source_, target_, hypothesis.pose, freedom_, plan);
  hypothesis.contact = measure_contact(source_, target_, hypothesis.pose, freedom_,
                                       glance ? plan.samples : kContactSamples, glance ? kGlanceLeeway : 1);
}

void PoseSearch::keep(std::vector<Hypothesis> more, const Matches& candidates) {
  std::move(more.begin(), more.end(), std::back_inserter(found_));
  for (Hypothesis& own : found_) {
    const Vector errors = match_errors(source_.coarse.points, target_.coarse.points, candidates, own.pose);
    own.support =
        std::max(own.support, static_cast<int>((errors.array() < kBorneOut * target_.voxel).count()));
  }
  std::stable_sort(found_.begin(), found_.end(), is_likelier);
}

std::vector<Hypothesis> PoseSearch::try_neighbourhoods(const Consistency& consistency) const {
  const std::vector<std::vector<int>> neighbourhoods = spread_neighbourhoods(consistency);
  std::vector<Hypothesis> tried(neighbourhoods.size());
  Options quiet = solver_;
  quiet.progress = nullptr;
  const auto try_one = [&](Index k) {
    if (job_.past_deadline()) return;
    tried[k] = propose(consistency, neighbourhoods[k], freedom_, quiet, job_);
    polish(tried[k], kGlance);
  };
  parallel_for(std::ssize(tried), try_one, Pieces::uneven);
  std::vector<Hypothesis> chosen;
  for (const auto ranking : {is_better, is_wider}) {
    std::stable_sort(tried.begin(), tried.end(), ranking);
    const std::size_t most = chosen.size() + kPolished;
    for (const Hypothesis& own : tried) {
      const auto same = [&](const Hypothesis& other) {
        return pose_distance(source_.coarse.points, own.pose, other.pose) < kElsewhere * target_.voxel;
      };
      if (own.problem && chosen.size() < most && std::none_of(chosen.begin(), chosen.end(), same))
        chosen.push_back(own);
    }
  }
  parallel_for(std::ssize(chosen), [&](Index k) { polish(chosen[k], kFinePolish); });
  return chosen;
}

// A group of k candidates that all agree earns k(k - 1)/2 in the program, and each of them has k - 1 partners
// in it.
void PoseSearch::challenge(const Consistency& consistency) {
  const Vector errors =
      match_errors(source_.coarse.points, target_.coarse.points, consistency.candidates, best().pose);
  const auto [members, others_bound] =
      consistency.k_core(errors.array() >= 2 * kElsewhere * target_.voxel, kRivalProgram);
  rival_bound_ = std::max(rival_bound_, others_bound);
  if (members.size() < 3) {
    rival_bound_ = std::max(rival_bound_, static_cast<int>(members.size()));
    return;
  }
  Options quiet = solver_;
  quiet.progress = nullptr;
  quiet.tolerance = std::max(quiet.tolerance, 0.05);
  Hypothesis rival = propose(consistency, members, freedom_, quiet, job_);
  const double largest = std::min((1 + std::sqrt(1 + 8 * std::max(rival.summary.bound, 0.0))) / 2 + 1e-9,
                                  static_cast<double>(members.size()));
  rival_bound_ = std::max(rival_bound_, static_cast<int>(largest));
  polish(rival, kGlance);
  if (rival.contact.score() > best().contact.score() / 3) polish(rival, kPolish);
  keep({rival}, consistency.candidates);
}

void PoseSearch::attempt(const View& source, const View& target, Effort effort) {
  const Consistency consistency(source.samples, target.samples,
                                candidate_matches(source, target, freedom_.level,
                                                  effort == Effort::quick ? kQuickCandidates : kCandidates),
                                target_.voxel, freedom_);
  std::vector<Hypothesis> more =
      effort == Effort::quick ? std::vector<Hypothesis>() : try_neighbourhoods(consistency);
  more.push_back(propose(consistency, consistency.strongest(kFirstProgram), freedom_, solver_, job_));
  polish(more.back(), effort == Effort::quick ? kPolish : kFinePolish);
  keep(std::move(more), consistency.candidates);
  if (is_sure()) challenge(consistency);
}

void PoseSearch::seek_support(const View& source, const View& target) {
  keep({}, candidate_matches(source, target, freedom_.level, kCandidates));
}

void PoseSearch::consider(const Pose& pose, int support, double reach) {
  Hypothesis own{pose};
  polish(own, {kFinePolish.samples, reach > kPolish.first_reach ? 3 * kPolish.iterations : kPolish.iterations,
               reach});
  Hypothesis chosen = choose_matches(source_.coarse, target_.coarse, own.pose, target_.voxel, solver_, job_);
  chosen.pose = own.pose;
  chosen.contact = own.contact;
  chosen.support = support;
  keep({chosen}, {});
}

const Hypothesis* PoseSearch::rival() const {
  const auto elsewhere = std::find_if(found_.begin(), found_.end(), [&](const Hypothesis& own) {
    return pose_distance(source_.coarse.points, own.pose, best().pose) > kElsewhere * target_.voxel;
  });
  return elsewhere == found_.end() ? nullptr : &*elsewhere;
}

Hypothesis choose_matches(const Samples& source, const Samples& target, const Pose& pose, double voxel,
                          const Options& solver, const Job& job) {
  const Neighbours tree(target.points);
  Samples moved{pose * source.points, Pose{pose.rotation} * source.normals, {}};
  Matches near;
  for (int i = 0; i < moved.points.rows(); ++i) {
    const int j = tree.closest(&moved.points(i, 0), voxel).index;
    if (j < 0) continue;
    near.emplace_back(i, j);
    if (moved.normals.row(i).dot(target.normals.row(j)) < 0) moved.normals.row(i) *= -1;
  }
  Matches spread;
  const std::size_t count = std::min(near.size(), kFirstProgram);
  for (std::size_t k = 0; k < count; ++k) spread.push_back(near[k * near.size() / count]);
  const Consistency consistency(moved, target, spread, voxel, {});
  return propose(consistency, consistency.strongest(count), {}, solver, job);
}

}  // namespace sdcut::app
