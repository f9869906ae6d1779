#include "proof/proof.hpp"

#include <array>
#include <stdexcept>
#include <string>

#include "numeric/epsilon.hpp"

namespace sdcut::detail {
namespace {

/// The error of going between a value and an objective: the offset's own sum, and one addition each way.
double conversion_error(double value, const OptimalityRule& rule) {
  return std::isinf(value) ? 0 : 4 * kEpsilon * (std::abs(value) + std::abs(rule.offset));
}

}  // namespace

void Proof::offer_answer(const Vector& answer, double value) {
  if (!(value < value_)) return;
  answer_ = answer;
  value_ = value;
  check();
}

void Proof::offer_bound(double bound, Certificate certificate) {
  if (!(bound > bound_)) return;
  bound_ = bound;
  certificate_ = certificate;
  check();
}

void Proof::offer_bound_of(const Summary& solved) {
  offer_bound(rule_.to_value(solved.bound), solved.certificate);
  if (solved.status == Status::optimal) proved_value_ = rule_.to_value(solved.objective) + rule_.rounding;
}

// A caller's bound may be on the objective that the stated one stands for.
void Proof::check() const {
  if (!(bound_ > value_ + rule_.rounding_allowance + conversion_error(value_, rule_) + rule_.model_error))
    return;
  throw std::logic_error("sdcut::solve: the bound " + std::to_string(rule_.to_objective(bound_)) + " (" +
                         std::string(to_string(certificate_)) + ") passes an answer of " +
                         std::to_string(rule_.to_objective(value_)) + ", so it is false");
}

double Proof::reported(double bound) const {
  const double lowest = std::min(bound, value_);
  return rule_.to_objective(lowest - rule_.model_error - rule_.rounding - conversion_error(lowest, rule_));
}

Status Proof::status(Status ending) const {
  if (bound_ == kNone) return Status::infeasible;
  if (ending == Status::interrupted) return ending;
  if (is_optimal()) return Status::optimal;
  if ((rule_.gap > 0 || rule_.absolute_gap > 0) && is_closed()) return Status::gap_limit;
  // What an earlier solve proved was about its own answer.
  return ending == Status::optimal || ending == Status::gap_limit ? Status::feasible : ending;
}

Summary Proof::summary(Summary work, std::optional<double> objective) const {
  work.status = status(work.status);
  work.objective = has_answer() ? objective.value_or(rule_.to_objective(value_)) : kNotKnown;
  work.certificate = certificate_;
  // With a step, an optimal answer's own value is a bound.
  const bool stepped = rule_.step > 0 && is_optimal();
  work.bound = reported(stepped ? value_ : bound_);
  if (stepped && rule_.whole_step) work.bound = work.objective;
  work.gap = relative_gap(work.objective, work.bound);
  // Near an objective of 0, mere rounding would be a gap of 100%.
  if (is_optimal() && work.gap > std::max(rule_.optimality_gap, kUsualOptimalityGap)) {
    if (bound_ >= value_) work.bound = work.objective;
    work.gap = 0;
  }
  return work;
}

Summary with_answer(const Summary& solved, double objective, const OptimalityRule& rule) {
  Proof proof(rule);
  proof.offer_bound_of(solved);
  proof.offer_answer({}, rule.to_value(objective));
  return proof.summary(solved);
}

Summary stopped_by(Summary summary, Status stop) {
  if (summary.status != Status::infeasible) summary.status = stop;
  return summary;
}

Summary sum_of(const std::vector<Summary>& summaries) {
  constexpr std::array kStrongestFirst = {Status::optimal,    Status::gap_limit,       Status::converged,
                                          Status::feasible,   Status::node_limit,      Status::memory_limit,
                                          Status::time_limit, Status::iteration_limit, Status::interrupted,
                                          Status::infeasible};
  const auto rank = [&](Status status) {
    return std::find(kStrongestFirst.begin(), kStrongestFirst.end(), status);
  };
  Summary total{.status = Status::optimal,
                .objective = 0,
                .certificate = Certificate::enumeration,
                .regularized = {},
                .seconds = {}};
  for (const Summary& own : summaries) {
    if (rank(own.status) > rank(total.status)) total.status = own.status;
    total.objective += own.objective;
    total.bound += own.bound;
    total.relaxation += own.relaxation;
    total.certificate = weaker(total.certificate, own.certificate);
    total.rank = std::max(total.rank, own.rank);
    total.iterations += own.iterations;
    total.nodes += own.nodes;
    for (const auto stage : {&Timings::relax, &Timings::certify, &Timings::round, &Timings::branch})
      total.seconds.*stage += own.seconds.*stage;
  }
  total.gap = relative_gap(total.objective, total.bound);
  return total;
}

}  // namespace sdcut::detail
