#include "pipeline.hpp"

#include <deque>

#include "heuristics/improve.hpp"
#include "numeric/epsilon.hpp"
#include "numeric/parallel.hpp"
#include "sdp/relax.hpp"
#include "sdp/relax_presolved.hpp"

namespace sdcut::detail {
namespace {

constexpr double kNotKnown = std::numeric_limits<double>::quiet_NaN();

// Entries that a program may have beyond those that the user stored sparsely.
constexpr double kUsualEntries = 3e5;
constexpr double kMostWrittenEntries = 8e6;
constexpr Index kSampledTriangles = 24;

constexpr double kPricedEnough =
    0.05;  // The gap below which the semidefinite bound is unlikely to do better.
constexpr int kLargestTightened = 450;   // Without `exact`, of programs with one-hot groups.
constexpr int kStepsBeforeSearch = 150;  // Of the relaxation, where the dense bound will redo its work.
constexpr double kMostAnnealingWork = 3e8;

/// Whether some triangles of a dense matrix could all be part of a submodular cost.
bool looks_submodular(const Matrix& matrix, double sign) {
  const Index n = std::min(matrix.rows(), kSampledTriangles);
  for (Index j = 2; j < n; ++j) {
    for (Index i = 1; i < j; ++i) {
      if (sign * matrix(0, i) * matrix(0, j) * matrix(i, j) > 0) return false;
    }
  }
  return true;
}

}  // namespace

Pipeline::Pipeline(const Problem& problem, const Options& options, const Deadline& deadline)
    : problem_(problem),
      statement_(problem.statement()),
      options_(options),
      deadline_(deadline),
      scale_(statement_),
      sign_(statement_.maximize ? -1 : 1),
      automatic_(options.method == Method::automatic && !options.sigma) {
  if (!std::isfinite(scale_.magnitude + scale_.constant))
    throw std::invalid_argument("sdcut::solve: the objective's coefficients are too large");
  if (const double entries = entries_to_write(); entries > 0) program_ = write_out(statement_, entries);
  const bool exact_values = program_ && program_->error == 0;
  goal_ = {program_       ? program_->step
           : scale_.whole ? 1
                          : 0,
           exact_values ? 0 : kEpsilon * static_cast<double>(16 + statement_.size) * scale_.magnitude,
           options.optimality_gap, sign_ * scale_.constant};
  result_.relaxation = kNotKnown;
}

/// 0 if no step would use the program.
double Pipeline::entries_to_write() const {
  double entries = options_.exact ? kMostWrittenEntries : kUsualEntries;
  const auto count = [&](const Expression& expression) {
    for (const Term& term : expression.terms) {
      if (const auto* sparse = std::get_if<Sparse>(&term))
        entries += static_cast<double>(sparse->matrix.nonZeros());
      if (const auto* list = std::get_if<Entries>(&term))
        entries += static_cast<double>(list->entries.size());
      if (const auto* dense = std::get_if<Dense>(&term);
          dense != nullptr && statement_.constraints.empty() && looks_submodular(dense->matrix, sign_))
        entries += kMostWrittenEntries;
    }
  };
  count(*statement_.objective);
  for (const Constraint& constraint : statement_.constraints) count(constraint.expression);
  if (options_.exact || (automatic_ && statement_.size <= kMostEnumerated)) return entries;
  const bool anneals =
      options_.local_search && options_.annealing > 0 && options_.rounding == Rounding::automatic;
  const bool useful = statement_.constraints.empty() || anneals || homogenized(statement_);
  return automatic_ && useful && statement_.domain != Domain::matching ? entries : 0;
}

std::optional<double> Pipeline::judge(const Vector& spins) const {
  const Vector x = from_spins(statement_, spins);
  return is_feasible(statement_, x) ? std::optional(sign_ * varying_value(statement_, x)) : std::nullopt;
}

NodeEvaluator Pipeline::whole_evaluator() const {
  return {problem_, program_ ? &*program_ : nullptr, goal_.offset,
          [this](const Vector& spins) { return judge(spins); }};
}

bool Pipeline::settled() const { return exhausted_ || bound_ - scale_.error >= goal_.cutoff(best_.value); }

Stop Pipeline::stop_of(Stage stage) const {
  return [this, stage] { return deadline_.expired(stage); };
}

void Pipeline::offer(const Vector& spins) {
  if (spins.size() == 0) return;
  if (const std::optional<double> value = judge(spins); value && *value < best_.value)
    best_ = {spins, *value};
}

void Pipeline::raise_bound(double bound, Certificate certificate) {
  if (!(bound > bound_)) return;
  bound_ = bound;
  result_.certificate = certificate;
}

void Pipeline::report(Stage stage, double bound, double value, std::int64_t nodes) const {
  if (!options_.progress) return;
  const Progress progress{
      stage,
      result_.iterations,
      deadline_.seconds(),
      result_.relaxation,
      std::isfinite(bound) ? to_user(std::min(bound, value) - scale_.error - goal_.noise) : kNotKnown,
      value < kInfinity ? to_user(value) : kNotKnown,
      kNotKnown,
      nodes};
  if (!options_.progress(progress)) deadline_.interrupt();
}

void Pipeline::reduce_program() {
  // Rounding could then hide a better whole value, and only the statement itself can tell.
  if (program_->error > 0 && goal_.step > 0 && (options_.exact || 8 * program_->error > goal_.step)) return;
  Presolved presolved =
      presolve(*program_, options_.exact ? Ties::remove : Ties::keep, stop_of(Stage::relax));
  raise_bound(presolved.bound, Certificate::flow);
  if (presolved.program.size() == 0) {
    offer(presolved.substitution.signs);
    raise_bound(presolved.program.constant - presolved.loss, Certificate::flow);
  }
  if (presolved.program.size() < program_->size()) presolved_ = std::move(presolved);
}

void Pipeline::visit_root(Bounder bounder) {
  NodeEvaluator evaluator = whole_evaluator();
  evaluator.bounders = {bounder};
  const NodeRequest request{best_.value, std::min(goal_.cutoff(best_.value), evaluator.ceiling()),
                            options_.seed, std::min(options_.tolerance, 1e-3)};
  const NodeResult outcome = evaluator.evaluate({}, request, stop_of(Stage::certify));
  offer(outcome.answer.spins);
  raise_bound(outcome.node.bound >= evaluator.ceiling() ? best_.value : outcome.node.bound,
              outcome.node.certificate);
}

bool Pipeline::price() {
  if (program_->size() <= kMostEnumerated || program_->fields.isZero(0) || !can_price(*program_))
    return false;
  visit_root(Bounder::pricing);
  return settled() || (best_.found() && relative_gap(to_user(best_.value), to_user(bound_)) <=
                                            std::max(kPricedEnough, options_.tolerance));
}

void Pipeline::relax() {
  Options options = options_;
  if (best_.found()) options.start.x = from_spins(statement_, best_.spins);
  const bool redone =
      program_ && !program_->rows.empty() && program_->size() <= kLargestTightened &&
      (options.exact || program_->size() <= kMostEnumerated || is_mostly_exclusive(*program_));
  const bool brief = automatic_ && redone && options.max_iterations == 0;
  if (brief) options.max_iterations = kStepsBeforeSearch;
  const Certificate earlier = result_.certificate;
  result_ = presolved_ ? relax_presolved(statement_, *presolved_, goal_, options, deadline_)
                       : relax_and_round(problem_, options, deadline_, goal_.step);
  if (result_.x.size() > 0) offer(to_spins(statement_, result_.x));
  const Certificate certificate = std::exchange(result_.certificate, earlier);
  if (result_.status == Status::infeasible) {
    result_.status = Status::converged;
    return raise_bound(best_.found() ? -kInfinity : kInfinity, certificate);
  }
  const double rounding = 2 * kEpsilon * (std::abs(result_.bound) + std::abs(goal_.offset));
  raise_bound(
      sign_ * result_.bound - goal_.offset - rounding + scale_.error - (presolved_ ? presolved_->loss : 0),
      certificate);
}

void Pipeline::anneal_within_rows() {
  if (!options_.local_search || options_.annealing == 0 || options_.rounding != Rounding::automatic) return;
  const Stopwatch clock;
  const NodeEvaluator evaluator = whole_evaluator();
  const double work = options_.annealing * std::min(evaluator.usual_improvement(), kMostAnnealingWork);
  const std::vector<Answer> starts(best_.found() ? 1 : 0, best_);
  std::array<Answer, 2> ends;
  parallel_for(2, [&](Index k) {
    ends.at(k) = evaluator.improve(starts, work, options_.seed + k, stop_of(Stage::round));
  });
  for (const Answer& end : ends) offer(end.spins);
  result_.seconds.round += clock.seconds();
}

void Pipeline::enumerate_all() {
  offer(enumerate(*program_, best_.value, [this](const Vector& spins) { return judge(spins); }).spins);
  raise_bound(best_.value, Certificate::enumeration);
  exhausted_ = true;
}

void Pipeline::search_whole() {
  const NodeEvaluator evaluator = whole_evaluator();
  OptimalityRule goal = goal_;
  goal.noise += scale_.error;
  Search search(evaluator, goal, {.bound = bound_, .certificate = result_.certificate}, best_, options_.seed,
                {});
  search.run(kInfinity, stop_of(Stage::branch),
             [&] { report(Stage::branch, search.bound(), search.best().value, search.nodes()); });
  offer(search.best().spins);
  raise_bound(search.bound(), search.certificate());
  result_.nodes = search.nodes();
  exhausted_ = search.finished() && search.bound() >= best_.value;
}

// Each component has a search of its own, and they take turns.
void Pipeline::search_components() {
  const Program& program = presolved_ ? presolved_->program : *program_;
  const Components components(program.couplings);
  const std::size_t count = components.members.size();
  if (!presolved_ && (count == 1 || program.error > 0)) return search_whole();
  Vector spins = !best_.found() ? Vector::Ones(program.size())
                 : presolved_   ? presolved_->substitution.project(best_.spins)
                                : best_.spins;
  const double start = program.value(spins);
  const double loss = program.error + (presolved_ ? presolved_->loss : 0);

  struct Piece {
    Piece(Program own, double offset)
        : program(std::move(own)),
          problem(to_problem(program, offset, false)),
          evaluator(problem, &program, offset, [this](const Vector& spins) { return program.value(spins); }) {
    }
    Program program;
    Problem problem;
    NodeEvaluator evaluator;
    std::optional<Search> search;
  };
  std::deque<Piece> pieces;
  for (std::size_t k = 0; k < count; ++k) {
    Program part = components.extract(program, k);
    const Answer own{spins(components.members[k]), part.value(spins(components.members[k]))};
    const OptimalityRule goal{part.step, part.error + loss, goal_.gap / static_cast<double>(count),
                              goal_.offset + start - own.value};
    Piece& piece = pieces.emplace_back(std::move(part), goal.offset);
    // The other pieces can do as well as they do now, so the joint bound says this much.
    const Node root{.bound = bound_ - (start - own.value) - 2 * loss, .certificate = result_.certificate};
    piece.search.emplace(piece.evaluator, goal, root, own, options_.seed,
                         Search::Limits{.bytes = Search::Limits().bytes / count});
  }
  const auto total = [&](const auto& part) {
    return std::accumulate(pieces.begin(), pieces.end(), 0.0,
                           [&](double sum, const Piece& piece) { return sum + part(*piece.search); });
  };
  const auto bound = [&] {
    return program.constant - loss + total([](const Search& search) { return search.bound(); });
  };
  const auto nodes = [&] {
    return static_cast<std::int64_t>(
        total([](const Search& search) { return static_cast<double>(search.nodes()); }));
  };
  const auto value = [&] {
    return program.constant + total([](const Search& search) { return search.best().value; });
  };
  const auto unfinished = [&] {
    return total([](const Search& search) { return search.finished() ? 0.0 : 1.0; });
  };
  while (unfinished() > 0 && !deadline_.expired(Stage::branch)) {
    const double turn = unfinished() > 1 ? 2 * kTurnWork : kInfinity;
    for (Piece& piece : pieces) {
      piece.search->run(turn, stop_of(Stage::branch),
                        [&] { report(Stage::branch, std::max(bound(), bound_), value(), nodes()); });
    }
  }
  Certificate certificate = Certificate::flow;
  for (std::size_t k = 0; k < count; ++k) {
    spins(components.members[k]) = pieces[k].search->best().spins;
    certificate = weaker(certificate, pieces[k].search->certificate());
  }
  offer(presolved_ ? presolved_->substitution.expand(spins) : spins);
  raise_bound(bound(), certificate);
  result_.nodes = nodes();
}

Result Pipeline::solve() && {
  if (options_.start.x.size() > 0) offer(to_spins(statement_, options_.start.x));
  if (options_.known_bound) raise_bound(sign_ * *options_.known_bound - goal_.offset, Certificate::flow);
  if (scale_.never_gains) raise_bound(0, Certificate::gershgorin);
  const bool free =
      program_ && program_->rows.empty() && !program_->contradiction && statement_.constraints.empty();
  if (Vector partial = Vector::Zero(statement_.size); program_ && !propagate(*program_, partial))
    raise_bound(best_.value, Certificate::enumeration);
  if (automatic_ && free) reduce_program();
  const bool solved = bound_ == kInfinity || (automatic_ && options_.known_bound && settled()) ||
                      (presolved_ && presolved_->program.size() == 0);
  if (solved || (automatic_ && program_ && !free && price())) {
    report(Stage::relax, bound_, best_.value, 0);
  } else {
    relax();
    if (automatic_ && program_ && !free && !settled() && program_->size() > kMostEnumerated)
      anneal_within_rows();
  }

  const Stopwatch clock;
  if (settled()) return finish();
  if (program_ && program_->size() <= kMostEnumerated) {
    enumerate_all();
  } else if (options_.exact && !solved) {
    free ? search_components() : search_whole();
  } else if (program_ && !free && program_->size() <= kLargestTightened && is_mostly_exclusive(*program_)) {
    visit_root(Bounder::splitting);
  }
  result_.seconds.branch = clock.seconds();
  return finish();
}

Result Pipeline::finish() {
  Result result = std::move(result_);
  result.x = best_.found() ? from_spins(statement_, best_.spins) : Vector();
  result.objective = best_.found() ? problem_.evaluate(result.x) : kNotKnown;
  if (result.factor.size() == 0 && best_.found()) {
    result.factor = Vector::Ones(statement_.size + (homogenized(statement_) ? 1 : 0));
    result.factor.topRows(statement_.size) = best_.spins;
    result.rank = 1;
    result.relaxation = to_user(std::min(bound_, best_.value));
  }
  const double lowest = std::min(bound_, best_.value);
  const double terms = 1 + static_cast<double>(statement_.objective->terms.size());
  result.bound =
      to_user(lowest - scale_.error - goal_.noise -
              (std::isinf(lowest) ? 0 : terms * kEpsilon * (std::abs(lowest) + std::abs(goal_.offset))));
  // Rounding stands between a bound and its answer, unless the values are whole or the statement has the last
  // word.
  const bool stepped = goal_.step > 0 && best_.found() && settled();
  const bool judged =
      best_.found() && scale_.error == 0 && (exhausted_ || (scale_.never_gains && best_.value == 0));
  if (stepped || (judged && relative_gap(result.objective, result.bound) > goal_.gap))
    result.bound = result.objective;
  if (sign_ * result.bound > sign_ * result.objective) result.bound = result.objective;
  result.gap = relative_gap(result.objective, result.bound);

  if (settled() && result.status == Status::iteration_limit) result.status = Status::converged;
  result.status = deadline_.stopped().value_or(result.status);
  if (lowest == kInfinity) result.status = Status::infeasible;
  if (result.status != Status::interrupted && (stepped || (goal_.step == 0 && result.gap <= goal_.gap)))
    result.status = Status::optimal;
  return result;
}

}  // namespace sdcut::detail
