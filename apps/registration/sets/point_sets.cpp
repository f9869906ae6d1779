#include "registration/sets/point_sets.hpp"

#include <fmt/format.h>

#include "geometry/neighbours.hpp"
#include "job/limits.hpp"
#include "numeric/assignment.hpp"
#include "registration/sets/chance.hpp"
#include "registration/sets/matching_program.hpp"

namespace sdcut::app {
namespace {

// The tolerance on distances, as a share of the source's diameter. A narrow one is sooner proved, so it
// follows the noise where a first pose reveals that.
constexpr double kLeastWidth = 0.04;
constexpr double kMostWidth = 0.1;
constexpr double kWidthOverNoise = 8;

// The agreement below which a pair of matches costs rather than earns. Where the noise is far below the
// narrowest tolerance, true matches agree almost fully, so a near miss is no match.
constexpr double kThreshold = 0.35;
constexpr double kQuietThreshold = 0.6;

constexpr double kNarrowestWidth = 0.02;  // Of the target's diameter; it limits the Kronecker terms.
constexpr double kPoseTolerance = 0.04;   // Of the source's diameter, in the search for a pose.
constexpr double kMostSetWork = 2e9;  // Steps times K L (K + L), which keeps a large match to about a minute,
constexpr double kMostSetSteps = 1500;  // and an inexact relaxation of a small one to a second or two.

// A change of viewpoint is close to an affine map, which is fitted to a quick match and undone.
constexpr int kViewpointRounds = 2;
constexpr int kQuickSteps = 100;
constexpr Index kLeastViewpointMatches = 12;  // With fewer, an affine map would fit anything.

constexpr double kMostFalseAlarms = 0.01;

double root_mean_square(const Vector& values) {
  return values.size() == 0 ? 0 : values.norm() / std::sqrt(values.size());
}

Matrix feature_attraction(const Points& source, const Points& target) {
  if (source.size() == 0) return {};
  const Matrix squares = squared_distances(source, target);
  return (-squares / std::max(0.25 * squares.mean(), 1e-300)).array().exp();
}

class SetMatcher {
 public:
  /// The source is the smaller set.
  SetMatcher(const CloudPair& pair, Matrix attraction, const RegisterOptions& options, const Job& job)
      : pair_(pair),
        options_(options),
        job_(job),
        fit_(options.estimate_scale ? Fit::scaled : Fit::rigid),
        attraction_(std::move(attraction)),
        diameter_(std::sqrt(squared_distances(pair.source, pair.source).maxCoeff())) {}

  Alignment match() {
    const PoseGuess guess = search_pose(pair_, kPoseTolerance * diameter_, fit_, job_);
    const bool convincing = 2 * std::ssize(guess.matches) > pair_.source.rows() + 3;
    const double spreads =
        root_mean_square(pair_.target.rowwise().norm()) / root_mean_square(pair_.source.rowwise().norm());
    const double scale = fit_ == Fit::rigid ? 1 : convincing ? guess.pose.scale : spreads;

    if (convincing) {
      const double noise = error_of(pair_.source, guess.matches, guess.pose) / (scale * diameter_);
      width_ = std::clamp(kWidthOverNoise * noise, kLeastWidth, kMostWidth);
      if (kWidthOverNoise * noise < kLeastWidth / 2) threshold_ = kQuietThreshold;
    }
    shape_ = scale * pair_.source;
    const bool viewpoint = options_.model != Model::paper && width_ > kLeastWidth &&
                           pair_.source.rows() >= kLeastViewpointMatches;
    Alignment result = viewpoint ? solve_across_viewpoints(guess.matches) : solve(attraction_, guess.matches);
    if (is_mirrored(result) && convincing && !job_.past_deadline()) {
      // A symmetric shape matches its mirror image equally well. Drawing points to the proper pose settles
      // it.
      const Matrix squares = squared_distances(guess.pose * pair_.source, pair_.target);
      Matrix attraction = (-squares / std::pow(result.found.length, 2)).array().exp();
      if (attraction_.size() > 0) attraction += attraction_;
      result = solve(attraction, guess.matches);
    }
    judge(result);
    return result;
  }

 private:
  Alignment solve_across_viewpoints(Matches matches) {
    for (int round = 0; round < kViewpointRounds; ++round) {
      Alignment quick = solve(attraction_, matches, kQuickSteps);
      if (job_.past_deadline()) return quick;
      matches = quick.found.matches;
      const std::optional<Points> moved =
          std::ssize(matches) >= kLeastViewpointMatches ? fit_affine(pair_, matches) : std::nullopt;
      if (!moved || error_of(*moved, matches, {}) > 0.7 * error_of(pair_.source, matches, quick.pose)) break;
      shape_ = *moved;
      viewed_ = true;
    }
    return solve(attraction_, matches);
  }

  Alignment solve(const Matrix& attraction, const Matches& start, int most_steps = 0) {
    const bool paper = options_.model == Model::paper;
    MatchingProgram program{squared_distances(shape_, shape_).cwiseSqrt(),
                            squared_distances(pair_.target, pair_.target).cwiseSqrt()};
    program.width = std::max(width_ * program.source_distances.maxCoeff(),
                             kNarrowestWidth * program.target_distances.maxCoeff());
    program.threshold = paper ? 0 : threshold_;
    program.attraction = attraction;

    const Index targets = pair_.target.rows();
    Options solver = options_.solver;
    solver.optimality_gap = std::max(solver.optimality_gap, solver.tolerance);
    const auto step_work = static_cast<double>(shape_.rows() * targets * (shape_.rows() + targets));
    if (most_steps > 0) solver.max_iterations = most_steps;
    if (solver.max_iterations == 0)
      solver.max_iterations =
          static_cast<int>(std::clamp(kMostSetWork / step_work, 1.0 * kQuickSteps, kMostSetSteps));
    solver.local_search = solver.method != Method::spectral;
    if (!paper && solver.local_search) {
      solver.start.x = Vector::Zero(pair_.source.rows() * targets);
      for (const auto& [i, j] : start) solver.start.x[i * targets + j] = 1;
    }
    const Problem problem = program.problem();
    if (solver.method == Method::automatic && !solver.sigma && most_steps == 0)
      start_from_guess(program, problem, solver);
    const Result solved = job_.solve(problem, solver);
    Proof proof(OptimalityRule::of(solver, Sense::maximize));
    proof.offer_bound_of(solved);
    // A run that ends early may not yet have beaten the plainest bound.
    proof.offer_bound(proof.rule().to_value(program.perfect_value()), Certificate::gershgorin);
    proof.offer_answer(solved.x, proof.rule().to_value(solved.objective));

    Alignment result;
    result.found.summary = proof.summary(solved);
    result.found.length = program.width;
    for (Index a = 0; a < solved.x.size(); ++a) {
      if (solved.x[a] > 0) result.found.matches.emplace_back(a / targets, a % targets);
    }
    result.pose = fit_robustly(pair_.source, result.found.matches);
    return result;
  }

  /// Takes the bound from the distances. The start becomes the nearest partners under the pose of its
  /// matching, if those are better.
  void start_from_guess(const MatchingProgram& program, const Problem& problem, Options& solver) const {
    const auto guess = program.guess([&] { return job_.past_deadline(); });
    if (!guess) return;
    solver.known_bound = guess->bound;
    Matches matches;
    for (int i = 0; i < shape_.rows(); ++i) matches.emplace_back(i, guess->targets[i]);
    const Points moved = fit_robustly(shape_, matches) * shape_;
    const detail::Block costs = squared_distances(moved, pair_.target).cwiseMin(std::pow(program.width, 2));
    const std::vector<Index> partners = detail::cheapest_assignment(costs).columns;
    Vector x = Vector::Zero(problem.size());
    for (Index i = 0; i < shape_.rows(); ++i) x[i * costs.cols() + partners[i]] = 1;
    if (solver.start.x.size() == 0 ||
        (x != solver.start.x && problem.evaluate(x) > problem.evaluate(solver.start.x)))
      solver.start.x = x;
  }

  /// Leaves out the matches that are far worse than the typical one.
  [[nodiscard]] Pose fit_robustly(const Points& source, const Matches& matches) const {
    Pose pose = fit_pose(source, pair_.target, matches, pair_.planar, fit_);
    for (int round = 0; round < 4 && matches.size() > 5; ++round) {
      const Vector errors = match_errors(source, pair_.target, matches, pose);
      const double limit = 3 * median({errors.begin(), errors.end()});
      Matches kept;
      for (Index k = 0; k < errors.size(); ++k) {
        if (errors[k] <= limit) kept.push_back(matches[k]);
      }
      pose = fit_pose(source, pair_.target, kept, pair_.planar, fit_);
    }
    return pose;
  }

  [[nodiscard]] double error_of(const Points& source, const Matches& matches, const Pose& pose) const {
    return root_mean_square(match_errors(source, pair_.target, matches, pose));
  }

  [[nodiscard]] Vector mirror_errors(const Matches& matches) const {
    const Points mirror = pair_.source * Point(-1, 1, 1).asDiagonal();
    return match_errors(mirror, pair_.target, matches, fit_robustly(mirror, matches));
  }

  [[nodiscard]] bool is_mirrored(const Alignment& result) const {
    const Matches& matches = result.found.matches;
    const double error = error_of(pair_.source, matches, result.pose);
    return error > 0.2 * result.found.length && root_mean_square(mirror_errors(matches)) < error / 2;
  }

  void judge(Alignment& result) const {
    Registration& found = result.found;
    const Vector errors = match_errors(pair_.source, pair_.target, found.matches, result.pose);
    found.rmse = root_mean_square(errors);
    found.overlap = static_cast<double>(errors.size()) / static_cast<double>(pair_.source.rows());
    // Chance alone brings a point within about half the target's spacing of some partner.
    Matrix squares = squared_distances(pair_.target, pair_.target);
    squares = (squares.array() > 0).select(squares, std::numeric_limits<double>::infinity());
    const Vector spacings = squares.rowwise().minCoeff().cwiseSqrt();
    const double close = std::min(0.4 * median({spacings.begin(), spacings.end()}), 0.5 * found.length);
    const Index rigid = (errors.array() <= close).count();
    const Index viewed =
        viewed_ ? (match_errors(shape_, pair_.target, found.matches, {}).array() <= close).count() : 0;
    const Index sure = 10 * viewed >= 7 * shape_.rows() ? std::max(rigid, viewed) : rigid;
    const auto enough = [all = pair_.source.rows()](Index count) {
      return count >= 3 && (count == all || 2 * count >= all + 3);
    };
    const bool mirrored = is_mirrored(result);
    if (mirrored && enough((mirror_errors(found.matches).array() <= close).count())) {
      found.doubt = "the target is a mirror image of the source";
    } else if (mirrored || !enough(sure)) {
      found.doubt = fmt::format("the best pose brings only {} of {} points onto their partners", sure,
                                pair_.source.rows());
    } else if (could_be_chance(result, errors)) {
      found.doubt = "the larger set is so dense that unrelated points could match it as well by chance";
    }
  }

  [[nodiscard]] bool could_be_chance(const Alignment& result, const Vector& errors) const {
    const Matches& matches = result.found.matches;
    const auto likely = [&](const Vector& own, int freedoms) {
      return false_alarms(pair_, matches, own, freedoms, result.pose.scale * diameter_) > kMostFalseAlarms;
    };
    return likely(errors, (pair_.planar ? 1 : 3) + (fit_ == Fit::scaled ? 1 : 0)) &&
           (!viewed_ || likely(match_errors(shape_, pair_.target, matches, {}), pair_.planar ? 4 : 9));
  }

  const CloudPair& pair_;
  const RegisterOptions& options_;
  const Job& job_;
  Fit fit_;
  Matrix attraction_;
  double diameter_;
  double width_ = kMostWidth;
  double threshold_ = kThreshold;
  Points shape_;  // The source, at the target's scale; in the target's frame too, if `viewed_`.
  bool viewed_ = false;
};

}  // namespace

Alignment match_point_sets(const CloudPair& pair, const RegisterOptions& options, const Job& job) {
  if (pair.source.rows() * pair.target.rows() > kMostMatchVariables ||
      std::max(pair.source.rows(), pair.target.rows()) > kMostSetPoints) {
    throw std::invalid_argument(fmt::format(
        "{} x {} points are too many to match as point sets; the limits are {} pairs and {} points",
        pair.source.rows(), pair.target.rows(), kMostMatchVariables, kMostSetPoints));
  }
  const Matrix attraction = feature_attraction(options.source_features, options.target_features);
  if (pair.source.rows() <= pair.target.rows()) return SetMatcher(pair, attraction, options, job).match();

  Alignment result =
      SetMatcher({pair.target, pair.source, pair.planar}, attraction.transpose(), options, job).match();
  result.pose = result.pose.inverse();
  result.found.rmse *= result.pose.scale;
  result.found.length *= result.pose.scale;
  for (auto& [i, j] : result.found.matches) std::swap(i, j);
  std::sort(result.found.matches.begin(), result.found.matches.end());
  return result;
}

}  // namespace sdcut::app
