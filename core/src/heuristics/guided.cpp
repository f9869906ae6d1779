#include "heuristics/guided.hpp"

#include <algorithm>

#include "program/labels.hpp"

namespace sdcut::detail {
namespace {

// A fine, over the mean conflict. Each run draws its own from this range.
constexpr double kLeastFine = 1, kMostFine = 30;
// After so many local minima, all fines shrink by this factor.
constexpr int kMinimaBetweenDecays = 200;
constexpr double kDecay = 0.8;

class GuidedSearch {
 public:
  GuidedSearch(const Program& program, const LabelView& view, const Vector& start, double fine)
      : couplings_(program.couplings),
        view_(view),
        fine_(fine),
        tolerance_(1e-9 * fine),
        fields_(BitCost(program).linear),
        fined_(Vector::Zero(program.size())),
        counts_(couplings_.nonZeros()),
        labels_(view.nodes.size(), LabelView::kNoBit) {
    for (int bit = 0; bit < program.size(); ++bit) {
      if (start[bit] > 0) relabel(view.node_of[bit], bit);
    }
  }

  Vector run(double work, const Stop& stop) {
    std::vector<int> best = labels_;
    double least = cost_;
    for (int minima = 0; work_ < work && !stop();) {
      const bool moved = sweep();
      if (cost_ < least - tolerance_) std::tie(least, best) = std::pair(cost_, labels_);
      if (moved) continue;
      if (!fine_worst_conflicts()) break;
      if (++minima % kMinimaBetweenDecays > 0) continue;
      for (double& count : counts_) count *= kDecay;
      fined_ *= kDecay;
      work_ += static_cast<double>(counts_.size());
    }
    Vector spins = -Vector::Ones(fields_.size());
    for (const int bit : best) {
      if (bit != LabelView::kNoBit) spins[bit] = 1;
    }
    return spins;
  }

 private:
  /// Visits the couplings of a bit to the other nodes: the place of each in the matrix, and its other bit.
  template <class Visit>
  void for_couplings(int bit, const Visit& visit) {
    if (bit == LabelView::kNoBit) return;
    const int begin = couplings_.outerIndexPtr()[bit];
    const int end = couplings_.outerIndexPtr()[bit + 1];
    for (int at = begin; at < end; ++at) {
      const int other = couplings_.innerIndexPtr()[at];
      if (view_.node_of[other] != view_.node_of[bit]) visit(at, other);
    }
    work_ += 2 * (end - begin);
  }

  void relabel(int node, int bit) {
    const int old = std::exchange(labels_[node], bit);
    for (const auto& [own, sign] : {std::pair(old, -1.0), std::pair(bit, 1.0)}) {
      cost_ += own == LabelView::kNoBit ? 0 : sign * fields_[own];
      for_couplings(own, [&, sign = sign](int at, int other) {
        fields_[other] += sign * 4 * couplings_.valuePtr()[at];
        fined_[other] += sign * counts_[at];
      });
    }
  }

  /// Gives each node its best label under the fines. Returns whether any changed.
  bool sweep() {
    const auto cost = [&](int bit) {
      return bit == LabelView::kNoBit ? 0 : fields_[bit] + fine_ * fined_[bit];
    };
    bool moved = false;
    for (int node = 0; node < std::ssize(labels_); ++node) {
      int best = labels_[node];
      for (const int bit : view_.nodes[node]) best = cost(bit) < cost(best) - tolerance_ ? bit : best;
      moved = moved || best != labels_[node];
      if (best != labels_[node]) relabel(node, best);
    }
    work_ += 2 * static_cast<double>(fields_.size());
    return moved;
  }

  /// Those whose cost is highest for the fines that they have had. False if there is no conflict.
  bool fine_worst_conflicts() {
    double highest = 0;
    std::vector<int> worst;
    for (const int bit : labels_) {
      for_couplings(bit, [&](int at, int other) {
        if (labels_[view_.node_of[other]] != other) return;
        const double utility = couplings_.valuePtr()[at] / (1 + counts_[at]);
        if (utility > highest) worst.clear();
        if (utility >= highest && utility > 0) worst.push_back(at);
        highest = std::max(highest, utility);
      });
    }
    for (const int at : worst) {
      ++counts_[at];
      ++fined_[couplings_.innerIndexPtr()[at]];
    }
    return !worst.empty();
  }

  const SparseMatrix& couplings_;
  const LabelView& view_;
  const double fine_, tolerance_;
  Vector fields_, fined_;       // What setting each bit costs, given the other nodes' labels; and in fines.
  std::vector<double> counts_;  // The fines of each coupling.
  std::vector<int> labels_;
  double cost_ = 0, work_ = 0;
};

}  // namespace

std::optional<Vector> guided_local_search(const Program& program, const Vector& start, double work,
                                          Random& random, const Stop& stop) {
  if (!program.couplings.isCompressed() || program.couplings.nonZeros() == 0) return std::nullopt;
  const auto values = program.couplings.coeffs();
  const LabelView view(program);
  if (view.has_other_rows || !view.exclusions.empty() || 2 * (values > 0).count() < values.size())
    return std::nullopt;
  const double fine =
      4 * values.abs().mean() * kLeastFine * std::pow(kMostFine / kLeastFine, random.uniform());
  return GuidedSearch(program, view, start, fine).run(work, stop);
}

}  // namespace sdcut::detail
