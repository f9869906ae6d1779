#include "branch/node_evaluator.hpp"

#include "heuristics/improve.hpp"
#include "numeric/blocks.hpp"
#include "problem/values.hpp"
#include "sdp/relax.hpp"

namespace sdcut::detail {
namespace {

constexpr int kAlwaysSplit = 260;
constexpr int kLargestSplit = 1300;
constexpr double kSparseDegree = 16;  // The mean degree up to which cycles are worth a try.
constexpr int kLargestEnumeratedNode = 12;
constexpr double kFixingWeight = 8;  // Over the mean magnitude of a variable's terms.
constexpr int kElders = 2;           // Parents of a recombination, beside the best answer and the fresh one.
constexpr double kBranchWeight = 1;

struct LowRankWarmStart : NodeWarmStart {
  [[nodiscard]] std::size_t bytes() const override {
    return sizeof(double) * (start.factor.size() + start.multipliers.size());
  }
  WarmStart start;
};

/// The least settled variable, by how much hangs on it.
Index choose_branch(const Program* part, const Matrix& scores) {
  Vector fractionality = (1 - scores.col(0).array().abs()).max(1e-6);
  if (part != nullptr && part->l1_norm() > 0) {
    for (Index i = 0; i < fractionality.size(); ++i)
      fractionality[i] *=
          std::pow(part->couplings.col(i).norm() + 1e-3 * part->l1_norm() / part->size(), kBranchWeight);
  }
  Index best = 0;
  fractionality.maxCoeff(&best);
  return best;
}

}  // namespace

Vector to_spins(const Statement& statement, const Vector& x) {
  return statement.domain == Domain::spins ? x : Vector(2 * x.array() - 1);
}

Vector from_spins(const Statement& statement, const Vector& spins) {
  return statement.domain == Domain::spins ? spins : Vector((spins.array() + 1) / 2);
}

NodeEvaluator::NodeEvaluator(const Problem& problem, const Program* program, double offset, Judge judge)
    : problem_(problem),
      program_(program),
      offset_(offset),
      judge_(std::move(judge)),
      given_(Vector::Zero(problem.size())) {
  if (program == nullptr) {
    bounders = {Bounder::relaxing};
    return;
  }
  const int n = program->size();
  in_bits_ = is_mostly_exclusive(*program);
  ceiling_ = program->constant + 1.01 * program->l1_norm() + 4 * program->error +
             (program->l1_norm() == 0 ? 0.5 : 0);
  if (program->is_symmetric()) {
    Index heaviest = 0;
    (program->couplings.cwiseAbs2() * Vector::Ones(n)).maxCoeff(&heaviest);
    given_[heaviest] = 1;
  }
  if (n > kAlwaysSplit && !program->fields.isZero(0) && can_price(*program))
    bounders.push_back(Bounder::pricing);
  if (n > kAlwaysSplit && program->rows.empty() &&
      static_cast<double>(program->couplings.nonZeros()) < kSparseDegree * n)
    bounders.push_back(Bounder::cycles);
  bounders.push_back(n <= kLargestSplit ? Bounder::splitting : Bounder::relaxing);
}

Answer NodeEvaluator::judged(Vector spins) const {
  const std::optional<double> value = spins.size() > 0 ? judge_(spins) : std::nullopt;
  return value ? Answer{std::move(spins), *value} : Answer{};
}

// The fixed spins pay for leaving their values. That costs the node's own points nothing, so the bound holds.
NodeBound NodeEvaluator::bound_by_relaxing(const Vector& partial, const NodeWarmStart* start,
                                           const NodeRequest& request, const Stop& stop) const {
  const Statement& statement = problem_.statement();
  const double sign = statement.maximize ? -1 : 1;
  const double weight = sign * kFixingWeight * ObjectiveScale(statement).magnitude /
                        static_cast<double>(statement.size * std::max<Index>(1, statement.matching.targets));
  const bool spins = statement.domain == Domain::spins;
  Expression objective = *statement.objective + Linear{-weight * (spins ? 1 : 2) * partial} +
                         Constant{weight * (partial.lpNorm<1>() + (spins ? 0 : partial.sum()))};
  Problem fixed = problem_;
  statement.maximize ? fixed.maximize(std::move(objective)) : fixed.minimize(std::move(objective));
  Options options{.draws = 4, .annealing = 0, .seed = request.seed, .progress = [&](const Progress& /*now*/) {
                    return !stop();
                  }};
  if (const auto* memory = dynamic_cast<const LowRankWarmStart*>(start)) options.start = memory->start;
  const Result result = relax_and_round(fixed, options, Deadline(options), 0);

  const double rounding = 4 * std::numeric_limits<double>::epsilon() * std::abs(offset_);
  NodeBound found{sign * result.bound - offset_ - rounding, result.certificate};
  found.work = static_cast<double>(result.iterations + 200) * static_cast<double>(result.factor.size()) * 20;
  if (result.factor.size() == 0) return found;
  found.scores.resize(statement.size, result.x.size() > 0 ? 2 : 1);
  found.scores.col(0) = result.factor.topRows(statement.size) * result.factor.bottomRows(1).transpose();
  if (statement.domain == Domain::matching) found.scores.col(0) = 2 * found.scores.col(0).array() - 1;
  if (result.x.size() > 0) found.scores.col(1) = to_spins(statement, result.x);
  auto memory = std::make_shared<LowRankWarmStart>();
  memory->start = {result.factor, result.multipliers};
  found.warm_start = std::move(memory);
  return found;
}

Answer NodeEvaluator::round(const Program& part, const Substitution& substitution, const Matrix& scores,
                            const NodeRequest& request, const Stop& stop) const {
  Random random(request.seed, 7);
  Answer best;
  for (const auto& column : scores.colwise()) {
    const Vector spins = detail::improve(part, follow_scores(part, column), 0, random, stop);
    if (spins.size() == 0 || part.value(spins) >= std::min(request.best, best.value) + 2 * part.error)
      continue;
    if (Answer answer = judged(substitution.expand(spins)); answer.value < best.value)
      best = std::move(answer);
  }
  return best;
}

NodeResult NodeEvaluator::evaluate(Node node, const NodeRequest& request, const Stop& stop) const {
  Vector partial = given_;
  for (const int literal : node.literals) partial[std::abs(literal) - 1] = literal > 0 ? 1 : -1;
  const Node closed{.bound = kInfinity};
  if (program_ != nullptr && !propagate(*program_, partial)) return {closed};
  const Substitution substitution = Substitution::fixing(partial);
  if (substitution.size == 0) return {closed, judged(partial)};
  const Program part = program_ != nullptr ? substitute(*program_, substitution) : Program();
  if (program_ != nullptr && (part.contradiction || part.size() <= kLargestEnumeratedNode)) {
    Answer best = enumerate(part, request.best,
                            [&](const Vector& spins) { return judge_(substitution.expand(spins)); });
    if (best.found()) best.spins = substitution.expand(best.spins);
    return {closed, std::move(best), 0, 1e5};
  }

  const bool shrunk = program_ != nullptr && part.size() <= kAlwaysSplit && !node.literals.empty();
  const Bounder bounder = shrunk ? Bounder::splitting : bounders[node.bounder];
  const NodeTask task{part, substitution, node.warm_start.get(), request.cutoff, offset_, request.seed, stop};
  NodeBound found = bounder == Bounder::pricing  ? bound_by_pricing(task, request.precision)
                    : bounder == Bounder::cycles ? bound_by_cycles(task)
                    : bounder == Bounder::splitting
                        ? bound_by_splitting(task, in_bits_)
                        : bound_by_relaxing(partial, node.warm_start.get(), request, stop);
  NodeResult outcome{std::move(node), {}, 0, found.work};
  if (bounder == Bounder::relaxing && found.scores.size() > 0) {
    if (found.scores.cols() > 1) outcome.answer = judged(found.scores.col(1));
    found.scores = substitution.project(found.scores.col(0));
  } else if (found.scores.size() > 0 && found.bound < request.best) {
    outcome.answer = round(part, substitution, found.scores, request, stop);
  }
  const bool improved = found.bound > outcome.node.bound;
  if (improved)
    std::tie(outcome.node.bound, outcome.node.certificate) = std::pair(found.bound, found.certificate);
  outcome.node.warm_start = std::move(found.warm_start);
  if (found.unfinished) return outcome;
  if (!improved && outcome.node.literals.empty() && outcome.node.bounder + 1 < bounders.size() &&
      found.bound < outcome.node.bound - 0.1 * (request.best - outcome.node.bound)) {
    ++outcome.node.bounder;
    return outcome;
  }
  if (found.scores.size() == 0) found.scores = Vector::Zero(substitution.size);
  const Index place = choose_branch(program_ != nullptr ? &part : nullptr, found.scores);
  const auto variable =
      std::find(substitution.places.begin(), substitution.places.end(), place) - substitution.places.begin();
  outcome.literal = static_cast<int>(variable + 1) * (found.scores(place, 0) > 0 ? 1 : -1);
  return outcome;
}

double NodeEvaluator::usual_improvement() const {
  if (program_ == nullptr) return 0;
  const double n = program_->size();
  const double sweep =
      program_->rows.empty() ? 3 * n + 0.4 * static_cast<double>(program_->couplings.nonZeros()) : 400 * n;
  return std::min(sweep * std::min(4 * n, 1000.0), 2 * kTurnWork);
}

bool NodeEvaluator::is_large() const { return problem_.size() > Index{2} * kAlwaysSplit; }

Answer NodeEvaluator::improve(const std::vector<Answer>& elite, double work, std::uint64_t seed,
                              const Stop& stop) const {
  Random random(seed, 8);
  const Vector start = elite.empty() ? follow_scores(*program_, random_block(program_->size(), 1, random))
                                     : elite[random.below(elite.size())].spins;
  const Vector fresh = detail::improve(*program_, start, work, random, stop);
  if (!program_->rows.empty() || elite.empty() || !is_large()) return judged(fresh);
  std::vector<const Vector*> parents = {&elite[0].spins, &fresh};
  for (int k = 0; k < kElders; ++k) parents.push_back(&elite[random.below(elite.size())].spins);
  if (random.below(2) == 0) parents[0] = parents.back();
  return judged(recombine(*program_, parents, random, stop));
}

Answer NodeEvaluator::blend(Answer first, Answer second) const {
  if (second.value < first.value) std::swap(first, second);
  if (program_ == nullptr || !program_->rows.empty() || !second.found() || !is_large()) return first;
  Random random(0);
  Answer child = judged(recombine(*program_, {&first.spins, &second.spins}, random, [] { return false; }));
  return child.value < first.value ? child : first;
}

}  // namespace sdcut::detail
