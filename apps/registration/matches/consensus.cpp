#include "registration/matches/consensus.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>

#include "geometry/axes.hpp"
#include "geometry/neighbours.hpp"
#include "job/limits.hpp"
#include "numeric/blocks.hpp"
#include "registration/common/cloud.hpp"
#include "registration/matches/clique.hpp"

namespace sdcut::app {
namespace {

constexpr std::size_t kMostLeftOutInTurn = 30;
constexpr int kMany = 30;
// In multiples of the noise.
constexpr double kContradicted = 5;
constexpr double kLeastBreadth = 2;      // Of the matched points, across their longest axis.
constexpr double kLargestBlunder = 100;  // And at most a third of the way to the next point.

/// To be trusted, a set must have this many more members than any that contradicts it: two, or a third of its
/// own. Many do not agree by chance, so among those a tenth will do.
int largest_harmless_rival(int support) {
  return support - std::max(2, std::min(support / 3, std::max(kMany / 3, support / 10)));
}

class Consensus {
 public:
  /// Row k of the pair is candidate k. In `exclusive` candidates, a point has one partner at most.
  Consensus(const CloudPair& pair, const Matches& candidates, bool exclusive, double noise, bool level,
            const Job& job)
      : pair_(pair), noise_(noise), level_(level), job_(job), graph_(static_cast<int>(candidates.size())) {
    const Matrix from = pair.source;
    const Matrix to = pair.target;
    const auto join_earlier = [&](Index a) {
      const auto distances = [a](const Matrix& points) {
        const auto square = [&](int axis) {
          return (points.col(axis).head(a).array() - points(a, axis)).square();
        };
        return Eigen::ArrayXd((square(0) + square(1) + square(2)).sqrt());
      };
      const Eigen::ArrayXd change = (distances(from) - distances(to)).abs();
      for (int b = 0; b < a; ++b) {
        if (change[b] > 2 * noise ||
            (level && std::abs(from(a, 2) - from(b, 2) - to(a, 2) + to(b, 2)) > 2 * noise))
          continue;
        if (!exclusive ||
            (candidates[a].first != candidates[b].first && candidates[a].second != candidates[b].second))
          graph_.set(static_cast<int>(a), b);
      }
    };
    parallel_for(graph_.size, join_earlier, Pieces::uneven);
    graph_.mirror();
    clique = maximum_clique(graph_, std::vector<bool>(graph_.size, true), 0, graph_.size, job);
    inliers = rigid_part(pair.source);
    pose = fit(pair.source, inliers);
  }

  [[nodiscard]] Vector errors() const { return (pose * pair_.source - pair_.target).rowwise().norm(); }

  /// `most` is how many matches there could be.
  void judge(int most, Registration& found) const {
    const auto support = static_cast<int>(inliers.size());
    found.evidence.support = support;
    // A rival is only a clique too, so once the pose has many matches it stands by its whole clique.
    const int standing = support > kMany && Index{2} * support > std::ssize(clique.members)
                             ? static_cast<int>(clique.members.size())
                             : support;
    if (Index{2} * support < std::ssize(clique.members) + 3 && std::ssize(clique.members) > support + 1 &&
        rigid_part(pair_.source * Point(-1, 1, 1).asDiagonal()).size() == clique.members.size() &&
        largest_harmless_rival(static_cast<int>(clique.members.size())) >= rival_size(clique.members, 0)) {
      found.doubt = "the target is a mirror image of the source";
    } else if (support < 3) {
      found.doubt = "no three matches agree within the noise";
    } else if (const int harmless = support == most ? support - 1 : largest_harmless_rival(standing);
               (found.evidence.rival_bound = rival_size(inliers, harmless)) > harmless) {
      found.evidence.rival_bound = -1;
      found.doubt =
          fmt::format("only {} matches agree, and {} that contradict them {} too, so it may be chance",
                      support, harmless + 1, job_.past_deadline() ? "may agree" : "agree");
    } else if (!pair_.planar && !level_ && width() < kLeastBreadth * noise_) {
      found.doubt = "the matches that agree lie along a line, about which the source could turn";
    }
  }

  Clique clique;
  std::vector<int> inliers;
  Pose pose;

 private:
  [[nodiscard]] Pose fit(const Points& source, const std::vector<int>& members) const {
    Matches matches;
    for (const int k : members) matches.emplace_back(k, k);
    return fit_pose(source, pair_.target, matches, pair_.planar || level_);
  }

  [[nodiscard]] Vector errors_of(const Points& source, const std::vector<int>& members) const {
    return (fit(source, members) * Points(source(members, Eigen::indexing::all)) -
            pair_.target(members, Eigen::indexing::all))
        .rowwise()
        .norm();
  }

  /// Distances do not see a mirror image, or a blunder across a flat layout. So members leave the clique
  /// until the pose of the rest brings each within the noise. Among few, a blunder drags the pose along, so
  /// each is left out in turn.
  [[nodiscard]] std::vector<int> rigid_part(const Points& source) const {
    std::vector<int> members = clique.members;
    for (Vector misfits = errors_of(source, members); members.size() > 2 && misfits.maxCoeff() > noise_;
         misfits = errors_of(source, members)) {
      for (Index k = 0; k < misfits.size() && members.size() <= kMostLeftOutInTurn; ++k) {
        std::vector<int> rest = members;
        rest.erase(rest.begin() + k);
        misfits[k] = -errors_of(source, rest).norm();
      }
      const double worst = misfits.maxCoeff();
      const double limit = members.size() > 10 * kMostLeftOutInTurn ? std::max(noise_, 0.9 * worst) : worst;
      for (Index k = misfits.size() - 1; k >= 0; --k) {
        if (misfits[k] >= limit && members.size() > 2) members.erase(members.begin() + k);
      }
    }
    return members;
  }

  /// A bound on the cliques among the candidates that contradict these; `harmless` or more. With 0, their
  /// largest.
  [[nodiscard]] int rival_size(const std::vector<int>& members, int harmless) const {
    const Vector misfits = errors();
    std::vector<bool> open(graph_.size);
    for (int k = 0; k < graph_.size; ++k) open[k] = misfits[k] > kContradicted * noise_;
    for (const int k : members) open[k] = false;
    return maximum_clique(graph_, open, harmless, harmless > 0 ? harmless + 1 : graph_.size, job_).bound;
  }

  [[nodiscard]] double width() const {
    const Points points = pair_.source(inliers, Eigen::indexing::all);
    return detail::times<double>(points.rowwise() - points.colwise().mean(), principal_axes(points))
        .col(1)
        .cwiseAbs()
        .maxCoeff();
  }

  const CloudPair& pair_;
  double noise_;
  bool level_;
  const Job& job_;
  BitGraph graph_;
};

Matches candidates_of(const Points& source, const Points& target, const RegisterOptions& options) {
  const Index count = options.matches.empty() ? source.rows() * target.rows() : std::ssize(options.matches);
  if (count > kMostMatchVariables)
    throw std::invalid_argument(fmt::format(
        "there are {} {}, and the limit is {}", count,
        options.matches.empty() ? "pairs of points, each of which is a candidate without matches" : "matches",
        kMostMatchVariables));
  require_memory(std::pow(count, 2) / 8, "the graph of the matches");
  Matches candidates = options.matches;
  for (const auto& [i, j] : candidates) {
    if (std::min(i, j) < 0 || i >= source.rows() || j >= target.rows())
      throw std::invalid_argument(fmt::format("the match {},{} is outside the clouds", i, j));
  }
  for (int k = 0; k < count && options.matches.empty(); ++k)
    candidates.emplace_back(k / target.rows(), k % target.rows());
  return candidates;
}

/// Between two sets: the pairs of unmatched points that lie much nearer to each other than to anything else.
bool is_blunder(const Points& target, std::pair<int, int> candidate, double error, double noise,
                const Matches& matches) {
  if (error > kLargestBlunder * noise || std::any_of(matches.begin(), matches.end(), [&](auto own) {
        return own.first == candidate.first || own.second == candidate.second;
      }))
    return false;
  return ((target.rowwise() - target.row(candidate.second)).rowwise().norm().array() < 3 * error).count() ==
         1;
}

}  // namespace

Registration register_by_consensus(const Points& source, const Points& target, const RegisterOptions& options,
                                   const Job& job) {
  const double noise = options.noise.value_or(0);
  if (!(noise > 0 && std::isfinite(noise)))
    throw std::invalid_argument("matches need a noise above 0: how far a right one may be off");
  if (options.estimate_scale || options.initial.size() > 0 || options.voxel ||
      options.source_features.size() > 0 || options.model == Model::paper)
    throw std::invalid_argument(
        "a noise does not go with a scale, an initial pose, a voxel, features or the paper's model");
  const Index dimension = source.cols();
  const bool sets = options.matches.empty();
  const Matches candidates = candidates_of(source, target, options);
  std::array<std::vector<int>, 2> rows;
  for (const auto& [i, j] : candidates) {
    rows[0].push_back(i);
    rows[1].push_back(j);
  }
  const CentredCloud from(source(rows[0], Eigen::indexing::all), {}, checked_up(options, dimension));
  const CentredCloud to(target(rows[1], Eigen::indexing::all), {}, checked_up(options, dimension));
  const CloudPair pair{from.points, to.points, dimension == 2};
  const Consensus consensus(pair, candidates, sets, noise, options.up.has_value(), job);

  Alignment aligned{consensus.pose, {}};
  Registration& found = aligned.found;
  const auto most = static_cast<int>(sets ? std::min(source.rows(), target.rows()) : std::ssize(candidates));
  consensus.judge(most, found);
  const Vector errors = consensus.errors();
  const Points moved = consensus.pose * Points(pair.source(consensus.inliers, Eigen::indexing::all));
  for (const int k : consensus.inliers) found.matches.push_back(candidates[k]);
  for (int k = 0; k < errors.size(); ++k) {
    const bool used = std::binary_search(consensus.inliers.begin(), consensus.inliers.end(), k);
    if (used || !sets ||
        (found.doubt.empty() && is_blunder(target, candidates[k], errors[k], noise, found.matches)))
      found.match_residuals.push_back({candidates[k].first, candidates[k].second, errors[k], used});
  }
  found.mode = RegisterMode::point_sets;
  found.length = noise;
  found.overlap = static_cast<double>(moved.rows()) / most;
  found.rmse = errors(consensus.inliers).norm() / std::sqrt(moved.rows());
  found.residuals.resize(moved.rows(), 4);
  found.residuals << moved, errors(consensus.inliers);
  aligned.covariance = covariance_of_points(moved, found.rmse, {pair.planar, options.up.has_value()});

  Proof proof({.sign = -1, .step = 1});
  proof.offer_answer({}, -static_cast<double>(consensus.clique.members.size()));
  proof.offer_bound(-consensus.clique.bound, Certificate::enumeration);
  found.summary = proof.summary({.status = Status::feasible,
                                 .relaxation = NAN,
                                 .regularized = {},
                                 .seconds = {.branch = job.seconds()},
                                 .nodes = consensus.clique.nodes});
  return in_user_frame(std::move(aligned), from, to, dimension);
}

}  // namespace sdcut::app
