// A few hundred points have no descriptors worth the name, but they are few enough to vote on every pose.
#include <fmt/format.h>

#include <Eigen/Geometry>
#include <numbers>

#include "numeric/cholesky.hpp"
#include "numeric/spectrum.hpp"
#include "registration/scans/search.hpp"
#include "registration/sweeps/sweep.hpp"

namespace sdcut::app {
namespace {

constexpr int kTurns = 240;
constexpr int kCells = 128;     // Across the grid of shifts, which wraps around.
constexpr double kCell = 0.07;  // Of the typical range.
constexpr int kPeaksEachTurn = 6;
constexpr std::size_t kSweepHypotheses = 300;
constexpr std::size_t kMostVoters = 150;
constexpr double kSameFacing = 0.9;

// What a point counts for against a pose, where one that lands on the other sweep counts for 1.
constexpr double kEmptyCost = 3, kHiddenCost = 0.15;
// The verdict, in shares of the points' weight.
constexpr double kLeastHits = 0.3, kLeastHitsInView = 0.55, kMostInEmptySpace = 0.1;
constexpr double kSweepRivalShare = 0.9;
constexpr double kLeastAcross =
    0.004;  // The shared walls' hold along their main direction, over that across it.
constexpr double kSweepElsewhere = 0.1;  // Of the typical range.

struct Guess {
  Pose pose{};
  double score = 0;
  std::array<double, 4> sights{};  // The share of each.
  double rmse = 0;

  [[nodiscard]] double share(Sweep::Sight sight) const { return sights.at(static_cast<int>(sight)); }
};

/// Points at least a cell apart.
std::vector<int> voters_of(const Sweep& sweep, double cell) {
  std::vector<int> rows;
  for (; rows.empty() || rows.size() > kMostVoters; cell *= 1.3) {
    rows = {0};
    for (int i = 1; i < sweep.samples.points.rows(); ++i) {
      if ((sweep.samples.points.row(i) - sweep.samples.points.row(rows.back())).norm() >= cell)
        rows.push_back(i);
    }
  }
  return rows;
}

/// The likeliest shifts for one turn.
std::vector<Guess> vote_on_shifts(const Sweep& source, const Sweep& target,
                                  const std::array<std::vector<int>, 2>& voters, double angle, double cell) {
  const Eigen::Matrix3d turn(Eigen::AngleAxisd(angle, Point::UnitZ()));
  const Point aligned = target.sensor - turn * source.sensor;
  Eigen::MatrixXf votes = Eigen::MatrixXf::Zero(kCells + 1, kCells + 1);
  for (const int i : voters[0]) {
    const Point point = turn * Point(source.samples.points.row(i)) + aligned;
    const Point normal = turn * Point(source.samples.normals.row(i));
    for (const int j : voters[1]) {
      const Point other = target.samples.normals.row(j);
      const Eigen::Array2d place =
          (Point(target.samples.points.row(j)) - point).head<2>().array() / cell + kCells / 2.0;
      if ((place < 0 || place >= kCells).any() ||
          normal.dot(other) < kSameFacing * normal.squaredNorm() * other.squaredNorm())
        continue;
      votes.block<2, 2>(static_cast<Index>(place[0]), static_cast<Index>(place[1])).array() += 1;
    }
  }
  std::vector<Guess> peaks;
  for (int k = 0; k < kPeaksEachTurn; ++k) {
    const float most = votes.maxCoeff();
    const auto [y, x] =
        std::div(static_cast<int>(std::find(votes.data(), votes.data() + votes.size(), most) - votes.data()),
                 kCells + 1);
    peaks.push_back({{turn, aligned + cell * Point(x - kCells / 2.0, y - kCells / 2.0, 0)}, most});
    votes.block(std::clamp(x - 1, 0, kCells - 2), std::clamp(y - 1, 0, kCells - 2), 3, 3).setZero();
  }
  return peaks;
}

/// ICP: to the line where the surface has one, and otherwise to the point.
Pose refine_sweep(const Sweep& source, const Sweep& target, Pose pose, double first_reach) {
  constexpr int kRounds = 10;
  const Index stride = source.samples.points.rows() / 200 + 1;
  for (int round = 0; round < kRounds; ++round) {
    Points system = Points::Zero(4, 4);
    for (Index i = 0; i < source.samples.points.rows(); i += stride) {
      const double width = std::max(first_reach * std::pow(0.7, round), source.tolerances[i]);
      const Point point = pose(source.samples.points.row(i));
      const int j = target.tree->closest(point.data(), 3 * width).index;
      if (j < 0) continue;
      const Point offset = point - Point(target.samples.points.row(j));
      const Point normal = target.samples.normals.row(j);
      const auto pull = [&](const Point& direction, double weight, double miss) {
        add_outer_product(std::array{point.cross(direction)[2] / target.range, direction[0], direction[1],
                                     direction.dot(offset)},
                          weight * source.weights[i] / std::pow(1 + miss * miss / (width * width), 2),
                          system.data());
      };
      if (!normal.isZero(0)) pull(normal, 1, normal.dot(offset));
      for (int axis = 0; axis < 2 && normal.isZero(0); ++axis) pull(Point::Unit(axis), 0.4, offset.norm());
    }
    for (int axis = 0; axis < 3; ++axis) system(axis, axis) += 0.02;
    const Points uphill = detail::solve_positive(system.block(0, 0, 3, 3), system.block(0, 3, 3, 1));
    pose = Pose{Eigen::AngleAxisd(-uphill(0) / target.range, Point::UnitZ()).toRotationMatrix(),
                Point(-uphill(1), -uphill(2), 0)} *
           pose;
  }
  return pose;
}

/// Each sweep looks at the other's points.
Guess judge_sweeps(const Sweep& source, const Sweep& target, const Pose& pose) {
  Guess guess{pose};
  for (const bool back : {false, true}) {
    const Sweep& seen = back ? target : source;
    const Pose move = back ? pose.inverse() : pose;
    const double total = 2 * seen.weights.sum();
    for (Index i = 0; i < seen.weights.size(); ++i) {
      const auto [sight, miss] =
          (back ? source : target)
              .look_at(move(seen.samples.points.row(i)), move(seen.sensor), seen.tolerances[i]);
      const double weight = seen.weights[i] / total;
      guess.sights.at(static_cast<int>(sight)) += weight;
      if (sight != Sweep::Sight::hit) continue;
      guess.score += weight * (1 - 0.3 * miss * miss);
      guess.rmse += weight * std::pow(miss * seen.tolerances[i], 2);
    }
  }
  guess.rmse = std::sqrt(guess.rmse / (guess.share(Sweep::Sight::hit) + 1e-300));
  guess.score -=
      kEmptyCost * guess.share(Sweep::Sight::empty) + kHiddenCost * guess.share(Sweep::Sight::hidden);
  return guess;
}

std::vector<Guess> guess_poses(const Sweep& source, const Sweep& target, const std::optional<Pose>& start,
                               const Job& job) {
  const double cell = kCell * std::max(source.range, target.range);
  const std::array voters = {voters_of(source, cell), voters_of(target, cell)};
  std::vector<Guess> guesses(start ? 0 : kTurns * kPeaksEachTurn);
  parallel_for(start ? 0 : kTurns, [&](Index k) {
    const std::vector<Guess> peaks =
        vote_on_shifts(source, target, voters, 2 * std::numbers::pi * static_cast<double>(k) / kTurns, cell);
    std::copy(peaks.begin(), peaks.end(), guesses.begin() + k * kPeaksEachTurn);
  });
  const auto better = [](const Guess& a, const Guess& b) { return a.score > b.score; };
  std::stable_sort(guesses.begin(), guesses.end(), better);
  guesses.resize(std::min(guesses.size(), kSweepHypotheses));
  if (start) guesses = {{refine_sweep(source, target, *start, 4 * cell)}};
  const auto refine = [&](Index k) {
    guesses[k] = judge_sweeps(
        source, target,
        k > 0 && job.past_deadline() ? guesses[k].pose : refine_sweep(source, target, guesses[k].pose, cell));
  };
  parallel_for(std::ssize(guesses), refine, Pieces::uneven);
  std::stable_sort(guesses.begin(), guesses.end(), better);
  // The best pose is also tried further along its main wall, where a corridor would let it slide.
  const Points facing = detail::cross(target.samples.normals, target.samples.normals);
  const double wall = std::atan2(2 * facing(0, 1), facing(0, 0) - facing(1, 1)) / 2;
  for (const double distance : {-3 * cell, 3 * cell}) {
    guesses.push_back(guesses[0]);
    guesses.back().pose.shift += distance * Point(-std::sin(wall), std::cos(wall), 0);
    refine(std::ssize(guesses) - 1);
  }
  std::stable_sort(guesses.begin(), guesses.end(), better);
  return guesses;
}

}  // namespace

Alignment align_sweeps(const Sweep& source, const Sweep& target, const std::optional<Pose>& start,
                       const RegisterOptions& options, const Job& job) {
  const std::vector<Guess> guesses = guess_poses(source, target, start, job);
  const Guess& best = guesses[0];
  const double length = kCell * target.range;
  const Hypothesis chosen =
      choose_matches(source.samples, target.samples, best.pose, length, options.solver, job);
  if (options.observe && chosen.problem) options.observe(*chosen.problem);
  Alignment result{best.pose, {}};
  Registration& found = result.found;
  std::vector<bool> taken(target.weights.size());
  for (const auto& [i, j] : chosen.matches) {
    if (!taken[j]) found.matches.emplace_back(source.samples.rows[i], target.samples.rows[j]);
    taken[j] = true;
  }
  std::sort(found.matches.begin(), found.matches.end());
  found.overlap = best.share(Sweep::Sight::hit);
  found.rmse = best.rmse;
  found.length = length;
  found.summary = chosen.summary;
  found.residuals.resize(source.weights.size(), 4);
  std::vector<Index> on_walls;
  for (Index i = 0; i < source.weights.size(); ++i) {
    const Point point = best.pose(source.samples.points.row(i));
    const auto [sight, miss] = target.look_at(point, best.pose(source.sensor), source.tolerances[i]);
    found.residuals.row(i) << point.transpose(),
        sight == Sweep::Sight::hit || sight == Sweep::Sight::empty ? miss * source.tolerances[i] : NAN;
    if (sight == Sweep::Sight::hit && !source.samples.normals.row(i).isZero(0)) on_walls.push_back(i);
  }
  const Points normals =
      Pose{best.pose.rotation} * Points(source.samples.normals(on_walls, Eigen::indexing::all));
  result.covariance =
      covariance_of_heights(found.residuals(on_walls, Eigen::seqN(0, 3)), normals, found.rmse, {true});

  PoseEvidence& evidence = found.evidence;
  evidence.agreement = evidence.weakest_agreement =
      found.overlap / (found.overlap + best.share(Sweep::Sight::empty) + 1e-300);
  evidence.support = static_cast<int>(found.matches.size());
  const auto rival = std::find_if(guesses.begin(), guesses.end(), [&](const Guess& own) {
    return pose_distance(source.samples.points, own.pose, best.pose) > kSweepElsewhere * target.range;
  });
  if (rival != guesses.end() && best.score > 0)
    evidence.rival_share = std::max(rival->score / best.score, 0.0);
  if (found.overlap < kLeastHits ||
      found.overlap < kLeastHitsInView * (1 - best.share(Sweep::Sight::unseen))) {
    found.doubt = "the scans overlap too little, or not at all";
  } else if (1 - evidence.agreement > kMostInEmptySpace) {
    found.doubt =
        fmt::format("at the best pose {:.0f}% of the points lie where the other scan saw empty space",
                    100 * (1 - evidence.agreement));
  } else if (evidence.rival_share >= kSweepRivalShare) {
    result.doubt = {"another pose fits about as well", "the source", motion_between(best.pose, rival->pose)};
  } else if (const detail::Eigenpairs walls =
                 detail::eigenpairs(detail::cross<double>(normals.leftCols(2), normals.leftCols(2)));
             walls.values[0] < kLeastAcross * walls.values[1]) {
    result.doubt = {"the shared walls all run one way", "the source",
                    Motion{false, Point(walls.vectors(0, 0), walls.vectors(1, 0), 0)}};
  }
  return result;
}

}  // namespace sdcut::app
