#include "branch/component_search.hpp"

namespace sdcut::detail {
namespace {

// Of the whole program's gaps, the pieces share this much. The objective that the relative ones are shares of
// moves as the other pieces improve.
constexpr double kSharedGap = 0.9;

}  // namespace

ComponentSearch::Piece::Piece(Program own, double offset)
    : program(std::move(own)),
      problem(to_problem(program, offset, false)),
      evaluator(problem, &program, offset, [this](const Vector& spins) { return program.value(spins); }) {
  evaluator.prepare_search();
}

ComponentSearch::ComponentSearch(const Program& program, double loss, const OptimalityRule& rule,
                                 const Node& root, const Vector& start, std::uint64_t seed,
                                 Search::Limits limits)
    : program_(program),
      components_(program.couplings),
      loss_(program.error + loss),
      most_nodes_(limits.nodes) {
  const double value = program.value(start);
  const double l1_norm = program.l1_norm();
  const double share = kSharedGap / static_cast<double>(components_.members.size());
  limits.bytes /= components_.members.size();
  for (std::size_t k = 0; k < components_.members.size(); ++k) {
    Program part = components_.extract(program, k);
    const Vector spins = start(components_.members[k]);
    const Answer own{spins, part.value(spins)};
    // Half of the rounding allowance is shared out by size. The other half covers the loss.
    const OptimalityRule own_rule{
        .offset = rule.offset + value - own.value,
        .step = part.step,
        .rounding = part.error + loss_,
        .rounding_allowance = l1_norm > 0 ? rule.rounding_allowance / 2 * part.l1_norm() / l1_norm : 0,
        .optimality_gap = share * rule.optimality_gap,
        .gap = share * rule.gap,
        .absolute_gap = share * rule.absolute_gap};
    // The other pieces can do as well as they do now, so the joint bound says this much.
    const Node own_root{.bound = root.bound - (value - own.value) - 2 * loss_,
                        .certificate = root.certificate};
    searches_.emplace_back(pieces_.emplace_back(std::move(part), own_rule.offset).evaluator, own_rule,
                           own_root, own, seed, limits);
  }
}

void ComponentSearch::run(const Stop& stop, const std::function<void()>& report) {
  while (!finished() && nodes() < most_nodes_ && !stop()) {
    const double turn = unfinished() > 1 ? 2 * kTurnWork : kInfinity;
    std::int64_t all = nodes();
    for (Race& search : searches_) {
      const std::int64_t others = all - search.nodes();
      search.limit_nodes(most_nodes_ - others);
      search.run(turn, stop, report);
      all = others + search.nodes();
    }
  }
}

Index ComponentSearch::unfinished() const {
  return std::count_if(searches_.begin(), searches_.end(),
                       [](const Race& search) { return !search.finished(); });
}

Answer ComponentSearch::best() const {
  Answer whole{Vector(program_.size()), program_.constant};
  for (std::size_t k = 0; k < searches_.size(); ++k) {
    whole.spins(components_.members[k]) = searches_[k].best().spins;
    whole.value += searches_[k].best().value;
  }
  return whole;
}

double ComponentSearch::bound() const {
  double sum = program_.constant - loss_;
  for (const Race& search : searches_) sum += search.bound();
  return sum;
}

Certificate ComponentSearch::certificate() const {
  Certificate weakest = Certificate::flow;
  for (const Race& search : searches_) weakest = weaker(weakest, search.certificate());
  return weakest;
}

std::int64_t ComponentSearch::nodes() const {
  std::int64_t sum = 0;
  for (const Race& search : searches_) sum += search.nodes();
  return sum;
}

}  // namespace sdcut::detail
