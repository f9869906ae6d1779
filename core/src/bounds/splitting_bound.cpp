// The dense bound at one node: where it starts, and when it stops.
#include <algorithm>
#include <cstdio>

#include "bounds/node_bound.hpp"
#include "bounds/splitting.hpp"

namespace sdcut::detail {
namespace {

constexpr int kStepsEachRound = 8;
constexpr int kBitStepsEachRound = 25;
constexpr int kLeastRounds = 3;
constexpr int kLeastColdRounds = 12;
constexpr int kPlainRounds = 4;  // From a cold start, before cuts larger than triangles are sought.
// A node is given up if so many more rounds at its latest pace would not close it.
constexpr double kPatience = 8;
constexpr double kColdPatience = 40;
constexpr int kPaceRounds = 2;
constexpr int kMostRounds = 400;
constexpr double kSinglePrecision = 3e-5;  // The gap, over the cost's scale, that needs double precision.
constexpr Index kDraws = 3;

struct SplittingWarmStart : NodeWarmStart {
  [[nodiscard]] std::size_t bytes() const override {
    return sizeof(float) * (state.factor.size() + state.slack.size() + variables.size()) +
           sizeof(Cut) * state.pool.cuts.size() + 48 * state.multipliers.size();
  }

  SplittingState state;
  std::vector<int> variables;  // Of the whole program, from index 1 on.
  bool precise = false;
  int rounds = 0;  // That this node has had; 0 once it is done.
  bool cold = false;
};

/// The state, with each variable that has since been fixed merged into the constant.
SplittingState carry_over(const SplittingWarmStart& warm, const NodeTask& task, const Lifting& lifting) {
  const SplittingState& old = warm.state;
  std::vector<Literal> literals = {{0, 1}};
  for (const int variable : warm.variables) {
    const auto sign = static_cast<int>(task.substitution.signs[variable]);
    literals.push_back({task.substitution.places[variable] + 1, lifting.bits ? (sign + 1) / 2 : sign});
  }
  const Index n = lifting.order();
  SplittingState state{Rows<float>::Zero(n, old.factor.cols()),
                       Rows<float>::Zero(n, lifting.bits ? n : 1),
                       {},
                       old.multipliers,
                       old.penalty};
  for (Index i = 0; i < std::ssize(literals); ++i) {
    const auto [index, sign] = literals[i];
    if (!lifting.bits || i == 0 || index > 0)
      state.factor.row(index) += static_cast<float>(sign) * old.factor.row(i);
    if (!lifting.bits) state.slack(index, 0) += old.slack(i, 0);
    for (Index j = 0; j < std::ssize(literals) && lifting.bits; ++j)
      state.slack(index, literals[j].index) += static_cast<float>(sign * literals[j].sign) * old.slack(i, j);
  }
  if (state.factor.row(0).norm() > 0) state.factor.row(0).normalize();
  for (const Cut& cut : old.pool.cuts) {
    std::array<Literal, Cut::kLargest> moved{};
    for (int a = 0; a < cut.size; ++a)
      moved[a] = {literals[cut.indices[a]].index, literals[cut.indices[a]].sign * cut.sign(a)};
    std::optional<Cut> kept = make_cut(moved, cut.size);
    if (!kept) continue;
    kept->multiplier = cut.multiplier;
    state.pool.cuts.push_back(*kept);
  }
  return state;
}

/// The relaxation's own point, then random projections that lean towards it.
Matrix scores_of(const Rows<float>& factor, bool bits, Random& random) {
  Block directions = 0.7 * gaussian_block(factor.cols(), kDraws + 1, random);
  directions.col(0) = factor.row(0).transpose().cast<double>();
  const Block products = times<double>(factor.cast<double>(), directions);
  Matrix scores = products.bottomRows(factor.rows() - 1);
  for (Index k = 0; k <= kDraws; ++k) {
    if (products(0, k) < 0) scores.col(k) = -scores.col(k);
    if (bits) scores.col(k) = 2 * scores.col(k).array() - std::abs(products(0, k));
  }
  return scores;
}

template <class T>
NodeBound run_rounds(const NodeTask& task, const Lifting& lifting, SplittingWarmStart warm) {
  Splitting<T> splitting(lifting, std::move(warm.state));
  Random random(task.seed, warm.rounds);
  NodeBound result{.certificate = Certificate::cholesky};
  const double target = task.cutoff + task.program.error;
  const double blur = kSinglePrecision * lifting.cost.norm() * std::sqrt(lifting.most_trace);
  std::vector<double> values;
  for (bool ends = false; !ends;) {
    for (int step = 0; step < (lifting.bits ? kBitStepsEachRound : kStepsEachRound) && !ends; ++step) {
      splitting.step();
      ends = task.stop();
    }
    ++warm.rounds;
    values.push_back(splitting.dual_value());
    const double missing = target - values.back();
    const bool paced =
        std::ssize(values) > kPaceRounds && warm.rounds >= (warm.cold ? kLeastColdRounds : kLeastRounds);
    const double pace = paced ? (values.back() - values[values.size() - 1 - kPaceRounds]) / kPaceRounds : 0;
    const bool close = missing < blur;
    const bool hopeless =
        paced && !close && missing > std::abs(pace) * (warm.cold ? kColdPatience : kPatience);
    const bool promoted = close && missing > -blur / 30 && paced && !warm.precise;
    result.unfinished =
        !hopeless && warm.rounds < kMostRounds && (promoted || (paced && splitting.work() > kTurnWork));
    ends = ends || hopeless || result.unfinished || warm.rounds >= kMostRounds;
    warm.precise = warm.precise || promoted;
    if ((ends || missing < 0) && (splitting.estimate() >= target || ends)) {
      result.bound = std::max(result.bound, splitting.certify() - task.program.error);
      if (result.bound >= task.cutoff) break;
    }
    if (!ends) splitting.adapt(missing < 0, !warm.cold || warm.rounds >= kPlainRounds, random);
  }
  warm.state = splitting.state();
  result.scores = scores_of(warm.state.factor, lifting.bits, random);
  result.work = splitting.work();
  if (!result.unfinished) {
    warm.rounds = 0;
    warm.cold = warm.precise = false;
  }
  result.warm_start = std::make_shared<SplittingWarmStart>(std::move(warm));
  return result;
}

}  // namespace

NodeBound bound_by_splitting(const NodeTask& task, bool in_bits) {
  const Lifting lifting(task.program, in_bits);
  SplittingWarmStart warm;
  for (int i = 0; i < std::ssize(task.substitution.places); ++i) {
    if (task.substitution.places[i] >= 0) warm.variables.push_back(i);
  }
  const auto* start = dynamic_cast<const SplittingWarmStart*>(task.start);
  warm.cold = start == nullptr || start->cold;
  if (start != nullptr) {
    warm.state = carry_over(*start, task, lifting);
    warm.rounds = start->rounds;
    warm.precise = start->precise;
  }
  return warm.precise ? run_rounds<double>(task, lifting, std::move(warm))
                      : run_rounds<float>(task, lifting, std::move(warm));
}

}  // namespace sdcut::detail
