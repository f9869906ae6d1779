#include "branch/node_evaluator.hpp"

#include "heuristics/improve.hpp"
#include "heuristics/labelling.hpp"
#include "numeric/blocks.hpp"

namespace sdcut::detail {
namespace {

constexpr int kTurnsForOneGraduation = 3;
constexpr std::size_t kParents = 4;  // Roundings that are recombined at a time.
constexpr double kFieldWeight = 5;
constexpr double kFixedForAnotherTurn =
    0.15;  // A node that fixes this share of its variables is bounded again before it branches.
constexpr int kElders = 2;  // Parents of a recombination, beside the best answer and the fresh one.

/// The least settled variable, by how much hangs on it. Where the couplings are few, only a neighbour of what
/// is fixed moves the bound, and such a variable has a field.
Index choose_branch(const Program* part, const NodeBound& found) {
  Vector fractionality = (1 - found.scores.col(0).array().abs()).max(1e-6);
  if (const double l1_norm = part != nullptr ? part->l1_norm() : 0; l1_norm > 0) {
    const double on_fields = cycle_bounder()->applies(*part) ? kFieldWeight : 0;
    for (Index i = 0; i < fractionality.size(); ++i)
      fractionality[i] *= part->couplings.col(i).norm() + 1e-3 * l1_norm / part->size() +
                          on_fields * std::abs(part->fields[i]);
  }
  if (found.implied.size() > 0) fractionality = (found.implied.array() == 0).select(fractionality, 0);
  Index best = 0;
  fractionality.maxCoeff(&best);
  return best;
}

}  // namespace

NodeEvaluator::NodeEvaluator(const Problem& problem, const Program* program, double offset, Judge judge)
    : problem_(problem),
      program_(program),
      offset_(offset),
      judge_(std::move(judge)),
      given_(Vector::Zero(problem.size())) {
  if (program == nullptr) {
    bounders = {low_rank_bounder(problem)};
    return;
  }
  const int n = program->size();
  dense_sdp_ = dense_sdp_bounder(*program);
  has_labels_ = is_mostly_exclusive(*program);
  ceiling_ = program->constant + 1.01 * program->l1_norm() + 4 * program->error +
             (program->l1_norm() == 0 ? 0.5 : 0);
  if (program->is_symmetric()) {
    Index heaviest = 0;
    (program->couplings.cwiseAbs2() * Vector::Ones(n)).maxCoeff(&heaviest);
    given_[mirror_ = heaviest] = 1;
  }
  bounders = {dense_sdp_->applies(*program) ? dense_sdp_ : low_rank_bounder(problem)};
}

void NodeEvaluator::prepare_search() {
  if (program_ == nullptr) return;
  // If the rows cannot hold, the root finds that out again from what probing has fixed.
  probe(*program_, given_);
  for (const BounderPointer& cheaper : {message_passing_bounder(), lagrangian_bounder(), cycle_bounder()}) {
    if (program_->size() > kLargestQuickSdp && cheaper->applies(*program_))
      bounders.insert(bounders.end() - 1, cheaper);
  }
}

Answer NodeEvaluator::judged(Vector spins) const {
  const std::optional<double> value = spins.size() > 0 ? judge_(spins) : std::nullopt;
  return value ? Answer{std::move(spins), *value} : Answer{};
}

Vector NodeEvaluator::within(const Vector& answer, const Vector& partial) const {
  const Vector spins = mirror_ >= 0 && answer[mirror_] < 0 ? Vector(-answer) : answer;
  return spins.dot(partial) == partial.lpNorm<1>() ? Substitution::fixing(partial).project(spins) : Vector();
}

Answer NodeEvaluator::round(const Program& part, const Substitution& substitution, const Matrix& scores,
                            const NodeRequest& request, const Stop& stop) const {
  Random random(request.seed, 7);
  Answer best;
  std::vector<Vector> roundings;
  for (const auto& column : scores.colwise())
    roundings.push_back(detail::improve(part, follow_scores(part, column), 0, random, stop));
  // Where several roundings agree, the relaxation is sure. What is left is small enough to anneal well.
  while (part.size() > kLargestQuickSdp && cycle_bounder()->applies(part) && roundings.size() > 2) {
    std::vector<Vector> children;
    for (std::size_t first = 0; first < roundings.size(); first += kParents) {
      std::vector<const Vector*> parents;
      for (std::size_t k = first; k < std::min(first + kParents, roundings.size()); ++k)
        parents.push_back(&roundings[k]);
      std::sort(parents.begin(), parents.end(),
                [&](auto* a, auto* b) { return part.value(*a) < part.value(*b); });
      children.push_back(recombine(part, parents, random, stop));
    }
    roundings = std::move(children);
  }
  for (const Vector& spins : roundings) {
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
  if (program_ != nullptr && (part.contradiction || part.size() <= kMostEnumeratedInParts)) {
    Answer best = enumerate(part, request.best,
                            [&](const Vector& spins) { return judge_(substitution.expand(spins)); });
    if (best.found()) best.spins = substitution.expand(best.spins);
    return {closed, std::move(best), 0, 1e5};
  }

  const bool shrunk = program_ != nullptr && part.size() <= kLargestQuickSdp && !node.literals.empty();
  NodeTask task{part,         substitution, node.warm_start.get(), request.cutoff, offset_,
                request.seed, stop,         request.precision};
  task.strict = request.incumbent != nullptr;
  if (task.strict) task.incumbent = within(*request.incumbent, partial);
  NodeBound found = (shrunk ? dense_sdp_ : bounders[node.bounder])->bound(task);
  NodeResult outcome{std::move(node), judged(std::move(found.answer)), 0, found.work};
  if (program_ != nullptr && !outcome.answer.found() && found.scores.size() > 0 && found.bound < request.best)
    outcome.answer = round(part, substitution, found.scores, request, stop);
  const bool improved = found.bound > outcome.node.bound;
  if (improved)
    std::tie(outcome.node.bound, outcome.node.certificate) = std::pair(found.bound, found.certificate);
  outcome.node.warm_start = std::move(found.warm_start);
  for (int i = 0; i < partial.size() && found.implied.size() > 0; ++i) {
    if (const int place = substitution.places[i]; place >= 0 && found.implied[place] != 0)
      outcome.node.literals.push_back(found.implied[place] > 0 ? i + 1 : -i - 1);
  }
  if (found.implied.any()) outcome.dropped = request.cutoff;
  if (found.unfinished || found.implied.lpNorm<1>() >= kFixedForAnotherTurn * substitution.size)
    return outcome;
  if (found.scores.size() == 0) found.scores = Vector::Zero(substitution.size);
  const Index place = choose_branch(program_ != nullptr ? &part : nullptr, found);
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

bool NodeEvaluator::is_large() const { return problem_.size() > kLargestProvedSoon; }

Answer NodeEvaluator::improve(const std::vector<Answer>& elite, double work, std::uint64_t seed,
                              const Stop& stop) const {
  Random random(seed, 8);
  const bool graduated = has_labels_ && (elite.empty() || seed % kTurnsForOneGraduation == 0);
  const Vector start = graduated ? follow_scores(*program_, graduated_assignment(*program_, random, stop))
                       : elite.empty() ? follow_scores(*program_, random_block(program_->size(), 1, random))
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
