#include "pipeline.hpp"

#include "heuristics/improve.hpp"
#include "numeric/epsilon.hpp"
#include "numeric/parallel.hpp"
#include "presolve/fines.hpp"
#include "program/labels.hpp"
#include "sdp/relax.hpp"
#include "sdp/relax_presolved.hpp"

namespace sdcut::detail {
namespace {

constexpr Index kSampledTriangles = 24;
constexpr double kLinearGap =
    0.05;  // Of a linear relaxation. Below it, the semidefinite bound is unlikely to do better.
constexpr int kStepsBeforeSearch = 150;  // Of the relaxation, where the dense bound will redo its work.
constexpr double kMostAnnealingWork = 3e8;

bool is_automatic(const Options& options) { return options.method == Method::automatic && !options.sigma; }

bool anneals(const Options& options) {
  return options.local_search && options.annealing > 0 && options.rounding == Rounding::automatic;
}

/// Whether some triangles of a dense matrix could all be part of a submodular cost.
bool looks_submodular(const Matrix& matrix, Sense sense) {
  const Index n = std::min(matrix.rows(), kSampledTriangles);
  for (Index j = 2; j < n; ++j) {
    for (Index i = 1; i < j; ++i) {
      if (static_cast<double>(sense) * matrix(0, i) * matrix(0, j) * matrix(i, j) > 0) return false;
    }
  }
  return true;
}

/// The problem entry by entry; nothing if no step would use that, or if it is too large.
std::optional<Program> program_for(const Statement& statement, const ObjectiveScale& scale,
                                   const Options& options) {
  if (!std::isfinite(scale.magnitude + scale.constant))
    throw std::invalid_argument("sdcut::solve: the objective's coefficients are too large");
  const bool useful = statement.size <= kMostEnumerated ||
                      (statement.domain != Domain::matching &&
                       (statement.constraints.empty() || anneals(options) || homogenized(statement)));
  if (!options.exact && !(is_automatic(options) && useful)) return std::nullopt;
  double entries = options.exact ? kMostWrittenEntries : kUsualEntries;
  const auto count = [&](const Expression& expression) {
    for (const Term& term : expression.terms) {
      if (const auto* sparse = std::get_if<Sparse>(&term))
        entries += static_cast<double>(sparse->matrix.nonZeros());
      if (const auto* list = std::get_if<Entries>(&term))
        entries += static_cast<double>(list->entries.size());
      if (const auto* dense = std::get_if<Dense>(&term); dense != nullptr && statement.constraints.empty() &&
                                                         looks_submodular(dense->matrix, sense_of(statement)))
        entries += kMostWrittenEntries;
    }
  };
  count(*statement.objective);
  for (const Constraint& constraint : statement.constraints) count(constraint.expression);
  return write_out(statement, entries);
}

OptimalityRule rule_for(const Statement& statement, const ObjectiveScale& scale,
                        const std::optional<Program>& program, const Options& options) {
  OptimalityRule rule = OptimalityRule::of(options, sense_of(statement));
  rule.offset = rule.sign * scale.constant;
  rule.step = program ? program->step : scale.whole ? 1 : 0;
  rule.whole_step = !program || program->error == 0 || scale.whole;
  rule.model_error = scale.error;
  if (program && program->error == 0) return rule;
  // A value is a sum of n inner products, and each term passes through at most n + 16 roundings of half an
  // epsilon in that and in the outer sum.
  rule.rounding = kEpsilon * static_cast<double>(16 + statement.size) * scale.magnitude;
  // A bound gives up the program's error for the substitution, for the flow, for presolve and for each
  // piece's own sums, which is eight times in all. The pieces of a search may leave as much again.
  rule.rounding_allowance = 16 * std::max(rule.rounding, program ? program->error : 0);
  return rule;
}

}  // namespace

Pipeline::Pipeline(const Problem& problem, const Options& options, const Deadline& deadline)
    : problem_(problem),
      statement_(problem.statement()),
      options_(options),
      deadline_(deadline),
      scale_(statement_),
      automatic_(is_automatic(options)),
      program_(program_for(statement_, scale_, options)),
      proof_(rule_for(statement_, scale_, program_, options)) {
  result_.status = Status::feasible;
  result_.relaxation = kNotKnown;
}

Result Pipeline::solve() && {
  try {
    take_start_and_known_bound();
    bound_term_by_term();
    propagate_rows();
    presolve_by_flows();
    if (solve_with_recovered_rows()) return finish();
    pass_messages();
    lagrangian_relaxation();
    semidefinite_relaxation();
    anneal_within_rows();
    const Stopwatch clock;
    enumerate_all();
    tighten_root();
    branch_and_bound();
    result_.seconds.branch = clock.seconds();
  } catch (const std::bad_alloc&) {
    if (!proof_.has_answer()) throw;
    result_.status = Status::memory_limit;
  }
  return finish();
}

void Pipeline::take_start_and_known_bound() {
  if (options_.start.x.size() > 0) offer(to_spins(statement_, options_.start.x));
  if (options_.known_bound)
    proof_.offer_bound(proof_.rule().to_value(*options_.known_bound), Certificate::flow);
}

// No term can do better than minus its magnitude. That is all it takes to prove an objective of 0, such as a
// cut of no edges. The L1 norm is a sum of positive terms, which the value's rounding covers.
void Pipeline::bound_term_by_term() {
  if (scale_.never_gains) proof_.offer_bound(0, Certificate::gershgorin);
  if (program_ && automatic_)
    proof_.offer_bound(program_->constant - program_->l1_norm() - program_->error - proof_.rule().rounding,
                       Certificate::gershgorin);
}

void Pipeline::propagate_rows() {
  if (Vector partial = Vector::Zero(statement_.size); program_ && !propagate(*program_, partial))
    proof_.offer_bound(kInfinity, Certificate::enumeration);
}

void Pipeline::presolve_by_flows() {
  if (!automatic_ || !is_unconstrained() || proof_.is_closed()) return;
  // Rounding could hide a better value a step away, and then only the statement itself can tell.
  if (program_->step > 0 && proof_.rule().rounding_allowance > program_->step / 2) return;
  Presolved presolved =
      presolve(*program_, options_.exact ? Ties::remove : Ties::keep, stop_of(Stage::relax));
  proof_.offer_bound(presolved.bound, Certificate::flow);
  if (presolved.program.size() == 0) {
    offer(presolved.substitution.signs);
    proof_.offer_bound(presolved.program.constant - presolved.loss, Certificate::flow);
    relaxation_is_needless_ = true;
  }
  if (presolved.program.size() < program_->size()) presolved_ = std::move(presolved);
}

// The problem with its rows stated goes through all the steps itself. A refiner or a factor would not fit it.
bool Pipeline::solve_with_recovered_rows() {
  if (!automatic_ || !is_unconstrained() || is_enumerable() || relaxation_is_needless_ ||
      proof_.is_closed() || !homogenized(statement_) || statement_.size > kLargestWithFines ||
      !anneals(options_) || options_.refine || options_.start.factor.size() > 0 || scale_.error > 0)
    return false;
  const std::optional<Problem> stated = recover_rows(*program_, proof_.rule().offset, statement_.maximize);
  if (!stated) return false;
  // Plain annealing is the quicker among conflicts, and what it ends in nearly always meets the rows.
  offer(evaluator().improve({}, evaluator().usual_improvement(), options_.seed, stop_of(Stage::round)).spins);
  Options options = options_;
  options.start = {.x = (proof_.answer().array() + 1) / 2};
  result_ = Pipeline(*stated, options, deadline_).solve();
  offer(2 * result_.x.array() - 1);
  result_.multipliers = Vector();
  result_.bound -= proof_.rule().sign * 2 * program_->error;
  proof_.offer_bound_of(result_);
  return true;
}

// On a Potts model the next step has the same bound, and is quicker to come within the tolerance.
void Pipeline::pass_messages() {
  if (!automatic_ || !program_ || is_enumerable() || proof_.is_closed()) return;
  const BounderPointer bounder = message_passing_bounder();
  if (!is_mostly_exclusive(*program_) ||
      (!options_.exact && is_potts(*program_) && lagrangian_bounder()->applies(*program_)) ||
      !bounder->applies(*program_))
    return;
  bound_root_by(bounder);
  // On so many labels, the low-rank relaxation takes long and says less.
  relaxation_is_needless_ =
      is_nearly_closed() ||
      program_->size() > (options_.exact ? kLargestTightenedByDefault : kLargestDenseSdp);
}

void Pipeline::lagrangian_relaxation() {
  if (!automatic_ || !program_ || is_unconstrained() || is_enumerable() || relaxation_is_needless_ ||
      proof_.is_closed())
    return;
  const BounderPointer bounder = lagrangian_bounder();
  if (!bounder->applies(*program_)) return;
  bound_root_by(bounder);
  relaxation_is_needless_ = is_nearly_closed();
}

// A caller who names a method wants its relaxation, whatever is proved already.
void Pipeline::semidefinite_relaxation() {
  if (relaxation_is_needless_ || proof_.bound() == kInfinity || (automatic_ && proof_.is_closed()))
    return report(Stage::relax, proof_.bound(), proof_.value());
  Options options = options_;
  if (proof_.has_answer()) options.start.x = from_spins(statement_, proof_.answer());
  const bool redone = program_ && !program_->rows.empty() && program_->size() <= kLargestTightenedByDefault &&
                      (options.exact || is_enumerable() || has_few_one_hot_groups());
  if (automatic_ && redone && options.max_iterations == 0) options.max_iterations = kStepsBeforeSearch;
  const OptimalityRule& rule = proof_.rule();
  result_ = presolved_ ? relax_presolved(statement_, *presolved_, options, deadline_, rule)
                       : relax_and_round(problem_, options, deadline_, rule);
  if (result_.x.size() > 0) offer(to_spins(statement_, result_.x));
  // Its bound has given up the model error, which the proof keeps apart. Taking the offset away rounds twice.
  const double rounding =
      std::isinf(result_.bound) ? 0 : 2 * kEpsilon * (std::abs(result_.bound) + std::abs(rule.offset));
  proof_.offer_bound(
      rule.to_value(result_.bound) - rounding + rule.model_error - (presolved_ ? presolved_->loss : 0),
      result_.certificate);
}

void Pipeline::anneal_within_rows() {
  if (!automatic_ || !program_ || is_unconstrained() || is_enumerable() || !anneals(options_) ||
      (relaxation_is_needless_ && is_nearly_closed()) || proof_.is_closed())
    return;
  const Stopwatch clock;
  const NodeEvaluator whole = evaluator();
  const double work = options_.annealing * std::min(whole.usual_improvement(), kMostAnnealingWork);
  const std::vector<Answer> starts(proof_.has_answer() ? 1 : 0, incumbent());
  std::array<Answer, 2> ends;
  parallel_for(2, [&](Index k) {
    ends.at(k) = whole.improve(k == 0 ? starts : std::vector<Answer>(), work, options_.seed + k,
                               stop_of(Stage::round));
  });
  for (const Answer& end : ends) offer(end.spins);
  result_.seconds.round += clock.seconds();
}

void Pipeline::enumerate_all() {
  if (!is_enumerable() || proof_.is_closed()) return;
  offer(enumerate(*program_, proof_.value(), [this](const Vector& spins) { return judge(spins); }).spins);
  proof_.offer_bound(proof_.value(), Certificate::enumeration);
}

void Pipeline::tighten_root() {
  if (options_.exact || !has_few_one_hot_groups() || proof_.is_closed()) return;
  bound_root_by(dense_sdp_bounder(*program_));
}

void Pipeline::branch_and_bound() {
  if (!options_.exact || proof_.is_closed()) return;
  const Node root{.bound = proof_.bound(), .certificate = proof_.certificate()};
  const Search::Limits limits{.nodes = options_.node_limit};
  const Stop stop = stop_of(Stage::branch);
  // Apart, the pieces' values are sums of their own, and only the whole search has the statement judge each
  // answer.
  if (is_unconstrained() &&
      (presolved_ || (program_->error == 0 && Components(program_->couplings).members.size() > 1))) {
    const Presolved whole =
        presolved_ ? *presolved_ : Presolved{*program_, Substitution::fixing(Vector::Zero(statement_.size))};
    const Vector start = proof_.has_answer() ? whole.substitution.project(proof_.answer())
                                             : Vector::Ones(whole.program.size());
    ComponentSearch tree(whole.program, whole.loss, proof_.rule(), root, start, options_.seed, limits);
    return search(
        tree, [&](const Vector& spins) { return whole.substitution.expand(spins); },
        [&](const auto& listener) { tree.run(stop, listener); });
  }
  NodeEvaluator whole = evaluator();
  whole.prepare_search();
  Race tree(whole, proof_.rule(), root, incumbent(), options_.seed, limits);
  search(
      tree, [](const Vector& spins) { return spins; },
      [&](const auto& listener) { tree.run(kInfinity, stop, listener); });
}

template <class Tree>
void Pipeline::search(Tree& tree, const std::function<Vector(const Vector&)>& expand,
                      const std::function<void(const std::function<void()>&)>& run) {
  // A tree that runs out of memory may have lost a node, so its bound is then taken from the last look at it.
  double bound = proof_.bound();
  Certificate certificate = proof_.certificate();
  const auto look = [&] {
    bound = tree.bound();
    certificate = tree.certificate();
    result_.nodes = tree.nodes();
  };
  try {
    run([&] {
      look();
      report(Stage::branch, std::max(bound, proof_.bound()), tree.best().value);
    });
    look();
    if (!tree.finished() && tree.nodes() >= options_.node_limit) result_.status = Status::node_limit;
  } catch (const std::bad_alloc&) {
    result_.status = Status::memory_limit;
  }
  if (const Answer best = tree.best(); best.found()) offer(expand(best.spins));
  proof_.offer_bound(bound, certificate);
}

Result Pipeline::finish() {
  Result result = std::move(result_);
  const std::optional<Status> stop = deadline_.stopped();
  const bool at_own_limit = result.status == Status::node_limit || result.status == Status::memory_limit;
  if (stop == Status::interrupted || (stop && !at_own_limit)) result.status = *stop;
  result.x = proof_.has_answer() ? from_spins(statement_, proof_.answer()) : Vector();
  if (result.factor.size() == 0 && proof_.has_answer()) {
    result.factor = Vector::Ones(statement_.size + (homogenized(statement_) ? 1 : 0));
    result.factor.topRows(statement_.size) = proof_.answer();
    result.rank = 1;
  }
  static_cast<Summary&>(result) =
      proof_.summary(result, proof_.has_answer() ? problem_.evaluate(result.x) : kNotKnown);
  return result;
}

bool Pipeline::is_nearly_closed() const {
  const OptimalityRule& rule = proof_.rule();
  return relative_gap(rule.to_objective(proof_.value()), rule.to_objective(proof_.bound())) <=
         std::max(kLinearGap, options_.tolerance);
}

bool Pipeline::is_unconstrained() const {
  return program_ && program_->rows.empty() && !program_->contradiction && statement_.constraints.empty();
}

bool Pipeline::has_few_one_hot_groups() const {
  return program_ && program_->size() <= kLargestTightenedByDefault && is_mostly_exclusive(*program_);
}

std::optional<double> Pipeline::judge(const Vector& spins) const {
  const Vector x = from_spins(statement_, spins);
  return is_feasible(statement_, x) ? std::optional(proof_.rule().sign * varying_value(statement_, x))
                                    : std::nullopt;
}

NodeEvaluator Pipeline::evaluator() const {
  return {problem_, program_ ? &*program_ : nullptr, proof_.rule().offset,
          [this](const Vector& spins) { return judge(spins); }};
}

Stop Pipeline::stop_of(Stage stage) const {
  return [this, stage] { return deadline_.expired(stage); };
}

void Pipeline::offer(const Vector& spins) {
  if (spins.size() == 0) return;
  if (const std::optional<double> value = judge(spins)) proof_.offer_answer(spins, *value);
}

void Pipeline::bound_root_by(BounderPointer bounder) {
  NodeEvaluator whole = evaluator();
  whole.bounders = {std::move(bounder)};
  const NodeRequest request{proof_.value(), std::min(proof_.cutoff(), whole.ceiling()), options_.seed,
                            std::min(options_.tolerance, 1e-3)};
  const NodeResult root = whole.evaluate({}, request, stop_of(Stage::certify));
  offer(root.answer.spins);
  // A node above every value holds nothing that is better than the answer.
  proof_.offer_bound(root.node.bound >= whole.ceiling() ? proof_.value() : root.node.bound,
                     root.node.certificate);
}

void Pipeline::report(Stage stage, double bound, double value) const {
  if (!options_.progress) return;
  const Progress progress{stage,
                          result_.iterations,
                          deadline_.seconds(),
                          result_.relaxation,
                          std::isfinite(bound) ? proof_.reported(std::min(bound, value)) : kNotKnown,
                          value < kInfinity ? proof_.rule().to_objective(value) : kNotKnown,
                          kNotKnown,
                          result_.nodes};
  if (!options_.progress(progress)) deadline_.interrupt();
}

}  // namespace sdcut::detail
