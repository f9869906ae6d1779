#include "heuristics/rounder.hpp"

#include <algorithm>
#include <stdexcept>

#include "heuristics/search.hpp"
#include "numeric/parallel.hpp"
#include "numeric/spectrum.hpp"
#include "problem/values.hpp"

namespace sdcut::detail {
namespace {

constexpr Index kBatch = 16;      // Draws that share one product with the cost.
constexpr Index kFinalists = 4;   // Draws that go on to the local search.
constexpr Index kTinyModel = 64;  // Up to here, every draw does.

struct Draw {
  double violation = 0;
  double cost = 0;
  Vector z;

  bool operator<(const Draw& other) const {
    return std::tie(violation, cost) < std::tie(other.violation, other.cost);
  }
};

}  // namespace

Rounder::Rounder(const SdpModel& model, const Options& options, const Deadline& deadline)
    : model_(model),
      options_(options),
      deadline_(deadline),
      rules_(enabled() ? RuleIndex(model) : RuleIndex()),
      random_(options.seed, 2) {}

bool Rounder::enabled() const {
  return options_.rounding != Rounding::none && model_.domain != Domain::semidefinite;
}

/// Scores are the factor times a direction: the leading eigenvector's, the homogenising row, or a random one.
Block Rounder::choose_directions(const Block& factor, int draws) {
  const Rounding rounding = options_.method == Method::spectral ? Rounding::eigenvector : options_.rounding;
  if (rounding == Rounding::gaussian || rounding == Rounding::median) {
    return gaussian_block(factor.cols(), std::max(draws, 1), random_);
  }
  Block directions = eigenpairs(cross(factor, factor)).vectors.rightCols(1);
  if (rounding == Rounding::eigenvector) return directions;
  if (model_.homogenized) directions = side_by_side(factor.bottomRows(1).transpose(), directions);
  return side_by_side(directions, gaussian_block(factor.cols(), draws, random_));
}

/// The signs of the scores; or, if those break the rules, the nearest cut of the scores that breaks them
/// least.
Vector Rounder::cut(Vector scores) const {
  if (model_.homogenized && scores[model_.size - 1] < 0) scores = -scores;
  Vector z = scores.unaryExpr([](double score) { return score >= 0 ? 1.0 : -1.0; });
  if (rules_.empty() || options_.rounding == Rounding::gaussian || RuleTracker(rules_, z).feasible())
    return z;

  const Index n = model_.variables;
  const Index positive = (z.head(n).array() > 0).count();
  std::vector<std::pair<double, Index>> order(n);
  for (Index i = 0; i < n; ++i) order[i] = {-scores[i], i};
  std::sort(order.begin(), order.end());
  z.head(n).setConstant(-1);
  RuleTracker tracker(rules_, z);
  std::tuple<double, Index, Index> best = {tracker.violation(), positive, 0};
  for (Index count = 1; count <= n; ++count) {
    tracker.flip(order[count - 1].second);
    best = std::min(best, {tracker.violation(), std::abs(count - positive), count});
  }
  for (Index k = 0; k < std::get<2>(best); ++k) z[order[k].second] = 1;
  return z;
}

void Rounder::round_spins(const Block& factor, const Block& directions) {
  const auto keep_count =
      static_cast<std::size_t>(model_.size <= kTinyModel ? directions.cols() : kFinalists);
  std::vector<Draw> finalists;
  for (Index first = 0; first < directions.cols(); first += kBatch) {
    const Block scores =
        times<double>(factor, directions.middleCols(first, std::min(kBatch, directions.cols() - first)));
    std::vector<Draw> draws(scores.cols());
    parallel_for(scores.cols(), [&](Index k) {
      draws[k].z = cut(scores.col(k));
      draws[k].violation = RuleTracker(rules_, draws[k].z).violation();
    });
    Rows<float> signs(scores.rows(), scores.cols());
    for (Index k = 0; k < scores.cols(); ++k) signs.col(k) = draws[k].z.cast<float>();
    const Rows<float> products = (model_.cost * signs).cwiseProduct(signs);
    for (Index k = 0; k < scores.cols(); ++k) {
      draws[k].cost = products.col(k).cast<double>().sum();
      finalists.push_back(std::move(draws[k]));
    }
    std::stable_sort(finalists.begin(), finalists.end());
    finalists.resize(std::min(finalists.size(), keep_count));
    if (deadline_.expired(Stage::round)) break;
  }
  std::vector<std::optional<Vector>> ends(finalists.size());
  parallel_for(std::ssize(ends), [&](Index k) {
    ends[k] = repair_and_descend(model_, rules_, finalists[k].z, options_.local_search, deadline_);
  });
  for (const auto& end : ends) {
    if (end) keep(*end);
  }
}

void Rounder::round_matching(const Block& factor, const Block& directions) {
  // The paper assigns by the diagonal of X. Projections can also tell apart matchings that X mixes.
  const Block projections = times(factor, directions);
  std::vector<Vector> ends(std::min(1 + directions.cols(), 2 * kFinalists));
  parallel_for(std::ssize(ends), [&](Index k) {
    if (k > 0 && deadline_.expired(Stage::round)) return;
    const bool diagonal = k == 0 && options_.method != Method::spectral;
    Vector scores =
        diagonal ? Vector(factor.rowwise().squaredNorm()) : projections.col(std::max<Index>(k - 1, 0));
    if (scores.sum() < 0) scores = -scores;
    ends[k] = best_assignment(model_, scores);
    if (options_.local_search) ends[k] = improve_matching(model_, ends[k], deadline_);
  });
  for (const Vector& end : ends) {
    if (end.size() > 0) keep(end);
  }
}

void Rounder::round(const Block& factor, int draws) {
  if (!enabled()) return;
  const Stopwatch clock;
  if (model_.unit_diagonal()) {
    round_spins(factor, choose_directions(factor, draws));
  } else {
    round_matching(factor, choose_directions(factor, draws));
  }
  seconds_ += clock.seconds();
}

void Rounder::deepen(const Block& factor) {
  if (!enabled()) return;
  const Stopwatch clock;
  if (model_.unit_diagonal() && rules_.empty() && options_.local_search && options_.annealing > 0) {
    keep(anneal(model_, best_, options_.annealing, options_.seed, deadline_));
  }
  if (options_.refine) {
    const Vector x = options_.refine(factor, best_.size() > 0 ? model_.lower(best_) : Vector(),
                                     [this] { return deadline_.expired(Stage::round); });
    if (x.size() > 0) offer(x);
  }
  seconds_ += clock.seconds();
}

void Rounder::offer(const Vector& x) {
  if (x.size() != model_.variables) throw std::invalid_argument("sdcut::solve: a given x has the wrong size");
  if (enabled() && is_feasible(*model_.statement, x)) keep(model_.lift(x));
}

void Rounder::keep(const Vector& z) {
  const Block column = z;
  if (const double cost = inner(column, model_.cost * column);
      cost < cost_ && is_feasible(*model_.statement, model_.lower(z))) {
    cost_ = cost;
    best_ = z;
  }
}

}  // namespace sdcut::detail
