// The dense SDP bound at one node: where it starts, and when it stops.
#include <algorithm>

#include "bounds/node_bound.hpp"
#include "bounds/splitting.hpp"
#include "problem/size_limits.hpp"

namespace sdcut::detail {
namespace {

constexpr int kStepsEachRound = 8;
constexpr int kBitStepsEachRound = 25;
constexpr int kSettlingSteps = 24;  // Once the value is enough, since new cuts unsettle the multipliers.
constexpr double kLargeTurn = 5;    // Times the size cubed: a pause costs a large node two decompositions.
constexpr int kLeastRounds = 3;
constexpr int kLeastColdRounds = 12;
constexpr int kPlainRounds = 4;   // From a cold start, before cuts larger than triangles are sought.
constexpr int kUsualRounds = 36;  // After so many, a large node gets deep cuts.
// A node is given up if so many more rounds at its latest pace would not close it. A large one gets more.
constexpr double kPatience = 8;
constexpr double kColdPatience = 40;
constexpr int kPaceRounds = 2;
constexpr int kMostRounds = 400;
constexpr double kSinglePrecision = 3e-5;  // The gap, over the cost's scale, that needs double precision.
constexpr double kTieShare = 0.1;
constexpr Index kDraws = 3, kDrawsWhenLarge = 47;

/// Fixing a variable gains little in such a program, where in one with rows it fixes others.
bool is_large_and_free(const Program& program) {
  return program.size() > kLargestQuickSdp && program.rows.empty();
}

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
  const Index draws = !bits && factor.rows() > kLargestQuickSdp ? kDrawsWhenLarge : kDraws;
  Block directions = 0.7 * gaussian_block(factor.cols(), draws + 1, random);
  directions.col(0) = factor.row(0).transpose().cast<double>();
  const Block products = times<double>(factor.cast<double>(), directions);
  Matrix scores = products.bottomRows(factor.rows() - 1);
  for (Index k = 0; k <= draws; ++k) {
    if (products(0, k) < 0) scores.col(k) = -scores.col(k);
    if (bits) scores.col(k) = 2 * scores.col(k).array() - std::abs(products(0, k));
  }
  return scores;
}

/// Decides, from the dual's value after each round, when a node has had enough.
class Tailoff {
 public:
  enum class Verdict { go_on, give_up, pause, need_precision };

  /// `blur` is the least distance from the cutoff that single precision can tell.
  Tailoff(const NodeTask& task, double blur, double patience)
      : task_(task), blur_(blur), patience_(patience) {}

  [[nodiscard]] double cutoff() const { return task_.cutoff + task_.program.error; }

  Verdict judge(double value, const SplittingWarmStart& warm, double work) {
    values_.push_back(value);
    if (warm.rounds >= kMostRounds) return Verdict::give_up;
    if (std::ssize(values_) <= kPaceRounds || warm.rounds < (warm.cold ? kLeastColdRounds : kLeastRounds))
      return Verdict::go_on;
    const double missing = cutoff() - value;
    const double pace = std::abs(value - values_[values_.size() - 1 - kPaceRounds]) / kPaceRounds;
    const double size =
        is_large_and_free(task_.program) ? static_cast<double>(task_.program.size()) / kLargestQuickSdp : 1;
    const bool too_slow = missing > pace * size * size * (warm.cold ? kColdPatience : patience_);
    // Near the cutoff it pays to go on, unless that is a tie, which only branching can settle.
    if (too_slow && (missing >= blur_ || task_.strict)) return Verdict::give_up;
    const bool blurred = missing < blur_ && missing > -blur_ / 30 && pace < blur_;
    // Where the values lie far more than the blur apart, that is nearly always a tie with the next better
    // one.
    if (blurred && blur_ < kTieShare * task_.program.step) return Verdict::give_up;
    if (blurred && !warm.precise) return Verdict::need_precision;
    return work > std::max(kTurnWork, kLargeTurn * std::pow(task_.program.size(), 3)) ? Verdict::pause
                                                                                      : Verdict::go_on;
  }

 private:
  const NodeTask& task_;
  double blur_, patience_;
  std::vector<double> values_;
};

Separation separation_for(const Program& program, const SplittingWarmStart& warm) {
  if (warm.cold && warm.rounds < kPlainRounds) return Separation::triangles;
  return is_large_and_free(program) && (!warm.cold || warm.rounds >= kUsualRounds) ? Separation::deep
                                                                                   : Separation::usual;
}

/// A round is a few steps of the splitting, and then new cuts. A bound is certified when it would close the
/// node, and at the end.
template <class T>
NodeBound run_rounds(const NodeTask& task, const Lifting& lifting, SplittingWarmStart warm) {
  using Verdict = Tailoff::Verdict;
  Splitting<T> splitting(lifting, std::move(warm.state));
  // The multipliers of a row's products take longer to settle than those of cuts.
  const bool multiplied =
      !lifting.bits && std::ssize(lifting.rows) > 2 * std::ssize(task.program.rows) + lifting.order() / 2;
  Tailoff tailoff(task, kSinglePrecision * lifting.cost.norm() * std::sqrt(lifting.most_trace),
                  multiplied ? kPatience * kStepsEachRound / kSettlingSteps : kPatience);
  Random random(task.seed, warm.rounds);
  NodeBound result{.certificate = Certificate::cholesky};
  bool promising = false;
  for (bool ends = false; !ends;) {
    for (int step = 0; step < (lifting.bits              ? kBitStepsEachRound
                               : promising || multiplied ? kSettlingSteps
                                                         : kStepsEachRound) &&
                       !ends;
         ++step) {
      splitting.step();
      ends = task.stop();
    }
    ++warm.rounds;
    const double value = splitting.dual_value();
    const Verdict verdict = tailoff.judge(value, warm, splitting.work());
    result.unfinished = verdict == Verdict::pause || verdict == Verdict::need_precision;
    warm.precise = warm.precise || verdict == Verdict::need_precision;
    ends = ends || verdict != Verdict::go_on;
    promising = value > tailoff.cutoff();
    if ((ends || promising) && (splitting.estimate() >= tailoff.cutoff() || ends)) {
      result.bound = std::max(result.bound, splitting.certify() - task.program.error);
      if (result.bound >= task.cutoff) break;
    }
    if (!ends) splitting.adapt(promising, separation_for(task.program, warm), random);
  }
  if (result.bound < task.cutoff && !result.unfinished && !task.stop())
    result.implied = splitting.implied_spins(tailoff.cutoff());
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

class DenseSdpBounder : public Bounder {
 public:
  explicit DenseSdpBounder(const Program& whole) : in_bits_(is_mostly_exclusive(whole)) {}

  [[nodiscard]] bool applies(const Program& program) const override {
    return program.size() <= kLargestDenseSdp;
  }

  [[nodiscard]] NodeBound bound(const NodeTask& task) const override {
    SplittingWarmStart warm;
    for (int i = 0; i < std::ssize(task.substitution.places); ++i) {
      if (task.substitution.places[i] >= 0) warm.variables.push_back(i);
    }
    const Lifting lifting(task.incumbent.size() > 0 ? without(task.incumbent, task.program) : task.program,
                          in_bits_, warm.variables);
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

 private:
  /// Adds the no-good cut (Balas and Jeroslow, 1972): some spin differs from these. The bound can then pass
  /// their value.
  static Program without(const Vector& spins, Program program) {
    Row cut{{}, -static_cast<double>(program.size()), program.size() - 2.0, -1, true};
    for (int i = 0; i < program.size(); ++i) cut.terms.push_back({i, i, spins[i]});
    program.rows.push_back(std::move(cut));
    return program;
  }

  bool in_bits_;
};

}  // namespace

BounderPointer dense_sdp_bounder(const Program& program) {
  return std::make_shared<DenseSdpBounder>(program);
}

}  // namespace sdcut::detail
