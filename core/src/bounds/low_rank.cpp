// The fixed spins pay for leaving their values. That costs the node's own points nothing, so a bound on the
// whole problem with that payment holds for the node.
#include "bounds/node_bound.hpp"
#include "numeric/epsilon.hpp"
#include "problem/values.hpp"
#include "sdp/relax.hpp"

namespace sdcut::detail {
namespace {

constexpr double kFixingWeight = 8;  // Over the mean magnitude of a variable's terms.

struct LowRankWarmStart : NodeWarmStart {
  [[nodiscard]] std::size_t bytes() const override {
    return sizeof(double) * (start.factor.size() + start.multipliers.size());
  }
  WarmStart start;
};

class LowRankBounder : public Bounder {
 public:
  explicit LowRankBounder(const Problem& problem) : problem_(problem), statement_(problem.statement()) {}

  [[nodiscard]] bool applies(const Program& /*program*/) const override { return true; }
  [[nodiscard]] bool can_pass_relaxation() const override { return false; }

  [[nodiscard]] NodeBound bound(const NodeTask& task) const override {
    Options options{.draws = 4, .annealing = 0, .seed = task.seed, .progress = [&](const Progress& /*now*/) {
                      return !task.stop();
                    }};
    if (const auto* warm = dynamic_cast<const LowRankWarmStart*>(task.start)) options.start = warm->start;
    const OptimalityRule rule = OptimalityRule::of(options, sense_of(statement_));
    const Result result = relax_and_round(with_fixings(task.substitution), options, Deadline(options), rule);

    // The offset's own sum, and taking it away, each round once or twice.
    NodeBound found{rule.sign * result.bound - task.offset - 4 * kEpsilon * std::abs(task.offset),
                    result.certificate};
    found.work =
        static_cast<double>(result.iterations + 200) * static_cast<double>(result.factor.size()) * 20;
    if (result.factor.size() == 0) return found;
    Vector point = result.factor.topRows(statement_.size) * result.factor.bottomRows(1).transpose();
    if (statement_.domain == Domain::matching) point = 2 * point.array() - 1;
    found.scores = task.substitution.project(point);
    if (result.x.size() > 0) found.answer = to_spins(statement_, result.x);
    auto warm = std::make_shared<LowRankWarmStart>();
    warm->start = {result.factor, result.multipliers};
    found.warm_start = std::move(warm);
    return found;
  }

 private:
  [[nodiscard]] Problem with_fixings(const Substitution& substitution) const {
    const Vector fixed = substitution.expand(Vector::Zero(substitution.size));
    const double weight =
        static_cast<double>(sense_of(statement_)) * kFixingWeight * ObjectiveScale(statement_).magnitude /
        static_cast<double>(statement_.size * std::max<Index>(1, statement_.matching.targets));
    const bool spins = statement_.domain == Domain::spins;
    const Expression objective = *statement_.objective + Linear{-weight * (spins ? 1 : 2) * fixed} +
                                 Constant{weight * (fixed.lpNorm<1>() + (spins ? 0 : fixed.sum()))};
    Problem problem = problem_;
    return statement_.maximize ? problem.maximize(objective) : problem.minimize(objective);
  }

  const Problem& problem_;
  const Statement& statement_;
};

}  // namespace

BounderPointer low_rank_bounder(const Problem& problem) { return std::make_shared<LowRankBounder>(problem); }

}  // namespace sdcut::detail
