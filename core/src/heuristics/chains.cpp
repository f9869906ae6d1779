// Annealing within the rows of a Program.
#include <algorithm>
#include <array>

#include "heuristics/improve.hpp"
#include "program/walk.hpp"

namespace sdcut::detail {
namespace {

constexpr int kLongestChain = 6;
constexpr int kMostHelpers = 12;       // Weighed in a long row.
constexpr std::size_t kShortRow = 64;  // Of which every variable is looked at.
constexpr int kLargestTabled = 1200;   // Of programs whose couplings are looked up in a table.
constexpr double kBreach = 0.25;       // What breaking a row at all counts for, in flips.
// Temperatures, as shares of the mean rise in cost of a move that keeps the rows.
constexpr double kHotChains = 0.3;
constexpr double kColdChains = 0.03;
constexpr int kMostRepairSweeps = 30;
constexpr double kPenaltyRise = 1.3;  // For each sweep that leaves a row broken.

class ChainSearch {
 public:
  ChainSearch(const Program& program, const Vector& start, Random& random)
      : program_(program), walk_(program, start), rows_(program, start), random_(random) {
    if (program.size() <= kLargestTabled) table_ = program.couplings;
    double typical = 0;
    for (int i = 0; i < program.size(); ++i) typical += std::abs(walk_.change(i)) / program.size();
    scale_ = typical > 0 ? typical : program.l1_norm() > 0 ? program.l1_norm() / program.size() : 1;
    for (const Row& row : program.rows)
      units_.push_back(2 * row.l1_norm() / static_cast<double>(row.terms.size()));
    penalties_.assign(units_.size(), 2 * scale_);
    keep_if_best();
  }

  Vector run(double work, const Stop& stop) {
    for (int pass = 0; pass < kMostRepairSweeps && (sweep(0, stop) || !rows_.feasible()) && !stop(); ++pass) {
    }
    const bool flat = program_.l1_norm() == 0;  // Then any answer will do.
    const double rise = rises_ > 0 ? rise_ / rises_ : scale_;
    for (const double start = work_; work_ - start < work && !stop();) {
      sweep(rise * kHotChains * std::pow(kColdChains / kHotChains, (work_ - start) / work), stop);
      if (flat && least_ < kInfinity) break;
    }
    for (int pass = 0; work > 0 && pass < kMostRepairSweeps && sweep(0, stop) && !stop(); ++pass) {
    }
    save_best();
    return best_;
  }

 private:
  /// Returns whether any move was taken.
  bool sweep(double temperature, const Stop& stop) {
    constexpr int kMovesBetweenLooks = 4096;
    bool moved = false;
    for (int i = 0; i < program_.size() && (i % kMovesBetweenLooks < kMovesBetweenLooks - 1 || !stop()); ++i)
      moved = try_move(i, temperature > 0 ? -temperature * std::log(random_.uniform()) : -1e-12 * scale_) ||
              moved;
    rows_.refresh(program_);
    for (int row = 0; row < std::ssize(units_); ++row) {
      penalties_[row] = rows_.excess(row) > 0 ? std::min(kPenaltyRise * penalties_[row], 1e9 * scale_)
                                              : std::max(0.99 * penalties_[row], scale_);
    }
    return moved;
  }

  [[nodiscard]] double penalty(int row, double value) const {
    const double excess = rows_.excess(row, value);
    return excess > 0 ? penalties_[row] * (kBreach + excess / units_[row]) : 0;
  }

  /// Of flipping the variable after the chain so far. The rows have made those flips, and the walk has not.
  [[nodiscard]] double cost_change(int i) const {
    double coupled = 0;
    for (int k = 0; k < length_; ++k)
      coupled += walk_.spins()[chain_[k]] *
                 (table_.size() > 0 ? table_(i, chain_[k]) : program_.couplings.coeff(i, chain_[k]));
    return walk_.change(i) + 4 * walk_.spins()[i] * coupled;
  }

  /// The variable whose flip best mends the row, or -1.
  int helper_for(int row) {
    const std::vector<Entry>& terms = program_.rows[row].terms;
    const std::size_t count = terms.size();
    const double wanted = rows_.value(row) > program_.rows[row].high ? 1 : -1;
    const Vector& spins = rows_.spins();
    int best = -1;
    double least = kInfinity;
    // The first helper is one of a few, for variety. Later ones close the chain, and only one or two can.
    int left = length_ > 1 && count <= kShortRow ? static_cast<int>(count) : 1 + random_.below(kMostHelpers);
    for (std::size_t k = 0, at = random_.below(count); k < count && left > 0;
         ++k, at = at + 1 == count ? 0 : at + 1) {
      const Entry& term = terms[at];
      ++work_;
      if (wanted * term.value * spins[term.row] * (term.row == term.column ? 1 : spins[term.column]) < 0)
        continue;
      const int i = term.row == term.column || random_.below(2) == 0 ? term.row : term.column;
      if (spins[i] != walk_.spins()[i]) continue;
      double score = cost_change(i);
      rows_.for_rows(i, [&](int other, double value) {
        score += penalty(other, value) - penalty(other, rows_.value(other));
        work_ += 6;
      });
      if (score < least) best = i;
      least = std::min(least, score);
      --left;
    }
    return best;
  }

  bool try_move(int first, double threshold) {
    double cost = 0;
    double total = 0;
    double least = kInfinity;
    int kept = 0;
    double kept_cost = 0;
    harmed_.clear();
    length_ = 0;
    for (int i = first; i >= 0;) {
      const double change = cost_change(i);
      cost += change;
      total += change;
      rows_.for_rows(i, [&](int row, double value) {
        total += penalty(row, value) - penalty(row, rows_.value(row));
        if (rows_.excess(row, value) > rows_.excess(row)) harmed_.emplace_back(row, rows_.excess(row));
        work_ += 20;
      });
      rows_.flip(i);
      chain_[length_++] = i;
      if (total < least) std::tie(kept, kept_cost) = std::pair(length_, cost);
      least = std::min(least, total);
      const auto open = std::find_if(harmed_.begin(), harmed_.end(), [&](const auto& harm) {
        return rows_.excess(harm.first) > harm.second;
      });
      if (open == harmed_.end() && cost > 0) {
        rise_ += cost;
        ++rises_;
      }
      i = open == harmed_.end() || length_ == kLongestChain ? -1 : helper_for(open->first);
    }
    if (least >= threshold) kept = 0;
    while (length_ > kept) rows_.flip(chain_[--length_]);
    if (kept > 0 && !(rows_.feasible() && walk_.cost() + kept_cost < least_)) save_best();
    for (int k = 0; k < kept; ++k) {
      walk_.flip(chain_[k]);
      work_ += static_cast<double>(program_.couplings.col(chain_[k]).nonZeros());
    }
    work_ += 30;
    if (kept > 0) keep_if_best();
    return kept > 0;
  }

  /// The best spins are copied only when the walk leaves them.
  void save_best() {
    if (std::exchange(at_best_, false)) best_ = walk_.spins();
  }

  void keep_if_best() {
    if (!rows_.feasible() || (walk_.cost() >= least_ && !at_best_)) return;
    least_ = walk_.cost();
    at_best_ = true;
  }

  const Program& program_;
  Walk walk_;
  RowWalk rows_;
  Random& random_;
  Matrix table_;
  double scale_;                           // Of a flip's change.
  std::vector<double> units_, penalties_;  // Of each row: what a flip moves it by, and what that costs.
  std::array<int, kLongestChain> chain_{};
  int length_ = 0;
  std::vector<std::pair<int, double>> harmed_;  // Rows that the chain made worse, and their excess before.
  double rise_ = 0, rises_ = 0, work_ = 0;
  Vector best_;
  bool at_best_ = false;
  double least_ = kInfinity;
};

}  // namespace

Vector anneal_by_chains(const Program& program, const Vector& start, double work, Random& random,
                        const Stop& stop) {
  return ChainSearch(program, start, random).run(work, stop);
}

}  // namespace sdcut::detail
