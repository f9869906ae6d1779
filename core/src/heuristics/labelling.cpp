#include "heuristics/labelling.hpp"

#include <algorithm>

namespace sdcut::detail {
namespace {

constexpr int kLargestTabledLabels = 3000;  // Of matchings whose couplings are looked up in a table.
// Temperatures, as shares of the mean rise in cost of a move. Each run draws its first one from this range.
constexpr double kCoolestStart = 0.06, kHottestStart = 0.5, kCooling = 0.15;
constexpr int kMovesAtATemperature = 2048;

// The inverse temperatures of graduated assignment, over the mean coupling.
constexpr double kFirstSharpness = 0.3, kLastSharpness = 30, kSharpening = 1.06;
constexpr int kMeanFieldSteps = 2, kSinkhornPasses = 6;

class LabelAnnealer {
 public:
  LabelAnnealer(const Program& program, const LabelView& view, std::vector<int> columns, const Vector& start,
                Random& random)
      : program_(program),
        view_(view),
        columns_(std::move(columns)),
        random_(random),
        fields_(BitCost(program).linear),
        labels_(view.nodes.size(), LabelView::kNoBit),
        holders_(view.exclusions.size(), LabelView::kNoBit) {
    if (!holders_.empty()) {
      if (program.size() <= kLargestTabledLabels) table_ = program.couplings.cast<float>();
      bit_in_column_ =
          Eigen::MatrixXi::Constant(std::ssize(labels_), std::ssize(holders_), LabelView::kNoBit);
    }
    for (const Row* row : view.exclusions) must_be_held_.push_back(needs_a_bit(*row));
    for (int node = 0; node < std::ssize(labels_); ++node) {
      for (const int bit : view.nodes[node]) {
        moves_.emplace_back(node, bit);
        if (column_of(bit) >= 0) bit_in_column_(node, column_of(bit)) = bit;
        if (bit != LabelView::kNoBit && start[bit] > 0) relabel(node, bit);
      }
    }
  }

  Vector run(double work, const Stop& stop) {
    const double hottest =
        typical_rise() * kCoolestStart * std::pow(kHottestStart / kCoolestStart, random_.uniform());
    std::vector<int> best = labels_;
    double cost = 0;
    double least = 0;
    for (std::size_t next = 0; work_ < work && !stop();) {
      const double temperature = hottest * std::pow(kCooling, work_ / work);
      for (int tried = 0; tried < kMovesAtATemperature;
           ++tried, next = next + 1 == moves_.size() ? 0 : next + 1) {
        const std::optional<Move> move = plan(moves_[next].first, moves_[next].second);
        if (!move || move->change > 12 * temperature ||
            (move->change > 0 && move->change > -temperature * std::log(random_.uniform())))
          continue;
        relabel(move->node, move->bit);
        if (move->other >= 0) relabel(move->other, move->other_bit);
        cost += move->change;
        if (cost < least - 1e-9 * hottest) std::tie(least, best) = std::pair(cost, labels_);
      }
      work_ += kMovesAtATemperature * (holders_.empty() ? 6 : 16);
    }
    Vector spins = -Vector::Ones(program_.size());
    for (const int bit : best) {
      if (bit != LabelView::kNoBit) spins[bit] = 1;
    }
    return spins;
  }

 private:
  struct Move {
    int node, bit, other, other_bit;
    double change;
  };

  [[nodiscard]] int column_of(int bit) const { return bit == LabelView::kNoBit ? -1 : columns_[bit]; }
  [[nodiscard]] double field(int bit) const { return bit == LabelView::kNoBit ? 0 : fields_[bit]; }
  [[nodiscard]] double coupling(int a, int b) const {
    return a == LabelView::kNoBit ? 0
                                  : 4 * (table_.size() > 0 ? table_(a, b) : program_.couplings.coeff(a, b));
  }

  /// If the new label's column is held, its holder takes the old label's column.
  [[nodiscard]] std::optional<Move> plan(int node, int bit) const {
    const int old = labels_[node];
    if (old == bit) return std::nullopt;
    const int left = column_of(old);
    const int rival = column_of(bit) >= 0 ? holders_[column_of(bit)] : LabelView::kNoBit;
    const double change = field(bit) - field(old);
    if (rival == LabelView::kNoBit || rival == old) {
      if (rival != old && left >= 0 && must_be_held_[left]) return std::nullopt;
      return Move{node, bit, -1, -1, change};
    }
    const int other = view_.node_of[rival];
    const int exchanged = left >= 0 ? bit_in_column_(other, left) : LabelView::kNoBit;
    if (exchanged == LabelView::kNoBit) return std::nullopt;
    return Move{node, bit, other, exchanged,
                change + field(exchanged) - field(rival) + coupling(bit, exchanged) + coupling(old, rival) -
                    coupling(bit, rival) - coupling(old, exchanged)};
  }

  void relabel(int node, int bit) {
    const int old = std::exchange(labels_[node], bit);
    if (column_of(old) >= 0 && holders_[column_of(old)] == old) holders_[column_of(old)] = LabelView::kNoBit;
    if (column_of(bit) >= 0) holders_[column_of(bit)] = bit;
    for (const auto& [own, factor] : {std::pair(old, -4.0), std::pair(bit, 4.0)}) {
      if (own == LabelView::kNoBit) continue;
      for (SparseMatrix::InnerIterator it(program_.couplings, own); it; ++it)
        fields_[it.row()] += view_.node_of[it.row()] == node ? 0 : factor * it.value();
      work_ += static_cast<double>(program_.couplings.col(own).nonZeros());
    }
  }

  [[nodiscard]] double typical_rise() const {
    double sum = 0;
    double count = 1e-9;
    for (const auto& [node, bit] : moves_) {
      const std::optional<Move> move = plan(node, bit);
      sum += move ? std::abs(move->change) : 0;
      count += move ? 1 : 0;
    }
    return sum / count;
  }

  const Program& program_;
  const LabelView& view_;
  const std::vector<int> columns_;  // Each bit's exclusion, or -1.
  Random& random_;
  Vector fields_;                      // What setting each bit costs, given the other nodes' labels.
  std::vector<int> labels_, holders_;  // The bit that each node has set, and each column.
  std::vector<bool> must_be_held_;
  Eigen::MatrixXi bit_in_column_;
  Eigen::MatrixXf table_;
  std::vector<std::pair<int, int>> moves_;
  double work_ = 0;
};

}  // namespace

std::optional<Vector> anneal_labels(const Program& program, const Vector& start, double work, Random& random,
                                    const Stop& stop) {
  const LabelView view(program);
  // As in a matching, a bit may be in one column, and most nodes meet most columns.
  if (view.has_other_rows || view.nodes.size() * view.exclusions.size() > std::size_t{4} * program.size())
    return std::nullopt;
  std::vector<int> columns(program.size(), -1);
  for (int column = 0; column < std::ssize(view.exclusions); ++column) {
    for (const Entry& term : view.exclusions[column]->terms) {
      if (std::exchange(columns[term.row], column) >= 0) return std::nullopt;
    }
  }
  return LabelAnnealer(program, view, std::move(columns), start, random).run(work, stop);
}

Vector graduated_assignment(const Program& program, Random& random, const Stop& stop) {
  const LabelView view(program);
  const Vector linear = BitCost(program).linear;
  const double scale = program.couplings.nonZeros() > 0 ? 4 * program.couplings.coeffs().abs().mean() : 1;
  Vector shares = Vector::Zero(program.size());
  std::vector<double> spare(view.nodes.size());  // The share of each node's label that sets no bit.
  const auto balance = [&] {
    for (const Row* row : view.exclusions) {
      double sum = 1e-300;
      for (const Entry& term : row->terms) sum += shares[term.row];
      if (sum < 1 && !needs_a_bit(*row)) continue;
      for (const Entry& term : row->terms) shares[term.row] /= sum;
    }
    for (std::size_t node = 0; node < spare.size(); ++node) {
      double sum = spare[node] + 1e-300;
      for (const int bit : view.nodes[node]) sum += bit == LabelView::kNoBit ? 0 : shares[bit];
      for (const int bit : view.nodes[node]) (bit == LabelView::kNoBit ? spare[node] : shares[bit]) /= sum;
    }
  };
  const int steps =
      kMeanFieldSteps * static_cast<int>(std::log(kLastSharpness / kFirstSharpness) / std::log(kSharpening));
  for (int step = 0; step < steps && !stop(); ++step) {
    const double sharpness =
        kFirstSharpness * std::pow(kSharpening, static_cast<double>(step) / kMeanFieldSteps) / scale;
    const Vector fields = linear + 4 * (program.couplings * shares);
    for (std::size_t node = 0; node < spare.size(); ++node) {
      const auto field = [&](int bit) { return bit == LabelView::kNoBit ? 0 : fields[bit]; };
      double least = kInfinity;
      for (const int bit : view.nodes[node]) least = std::min(least, field(bit));
      for (const int bit : view.nodes[node])
        (bit == LabelView::kNoBit ? spare[node] : shares[bit]) =
            std::exp(std::max(sharpness * (least - field(bit)), -50.0)) * (1 + 0.02 * random.uniform());
    }
    for (int pass = 0; pass < (view.exclusions.empty() ? 1 : kSinkhornPasses); ++pass) balance();
  }
  return 2 * shares.array() - 1;
}

}  // namespace sdcut::detail
