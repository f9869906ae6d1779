// The linear relaxation of a program with linear rows, by Chambolle and Pock's iteration with diagonal steps.
// A coupling is c s_i s_j = |c| |s_i + sign(c) s_j| - |c|, and its dual is a flow of at most |c|. Disjoint
// one-hot groups are simplices, which need no multiplier. Other rows get one.
#include <algorithm>

#include "bounds/lagrangian.hpp"
#include "numeric/double_double.hpp"

namespace sdcut::detail {
namespace {

constexpr int kStepsBetweenBounds = 20;
constexpr int kMostSteps = 4000;
constexpr double kMostIterationWork = 3e9;
constexpr double kDualStep = 2;  // Over the primal one.

class PrimalDual {
 public:
  explicit PrimalDual(const Program& program)
      : program_(program),
        point_(Eigen::VectorXf::Zero(program.size())),
        ahead_(point_),
        steps_(point_),
        scale_(program.l1_norm() / program.size() + 1e-300) {
    for (int j = 0; j < program.size(); ++j) {
      for (SparseMatrix::InnerIterator it(program.couplings, j); it; ++it) {
        const auto weight = static_cast<float>(std::abs(it.value()) / scale_);
        steps_[j] += weight;
        if (it.row() < j) edges_.push_back({it.index(), j, it.value() > 0 ? 1.0F : -1.0F, weight});
      }
    }
    std::vector<bool> grouped(program.size());
    for (const Row& row : program.rows) {
      const auto taken = [&](const Entry& term) { return grouped[term.row]; };
      if (row.is_exclusive() && row.is_equality() && row.low > -row.l1_norm() &&
          std::none_of(row.terms.begin(), row.terms.end(), taken)) {
        groups_.push_back(&row);
        for (const Entry& term : row.terms) grouped[term.row] = true;
        continue;
      }
      const double unit = row.l1_norm() / static_cast<double>(row.terms.size());
      multipliers_.push_back({&row, 1 / (unit * row.l1_norm())});
      for (const Entry& term : row.terms) steps_[term.row] += static_cast<float>(std::abs(term.value) / unit);
    }
    for (int i = 0; i < program.size(); ++i) {
      if (!grouped[i]) alone_.push_back(i);
    }
    for (const Row* group : groups_) {
      float widest = 0;
      for (const Entry& term : group->terms) widest = std::max(widest, steps_[term.row]);
      for (const Entry& term : group->terms) steps_[term.row] = widest;
    }
    steps_ = (static_cast<float>(kDualStep) * steps_.array().max(1e-2F)).inverse();
    fields_ = (program.fields / scale_).cast<float>();
  }

  void step() {
    pull_ = fields_;
    const auto rate = static_cast<float>(kDualStep / 2);
    for (Edge& edge : edges_) {
      edge.share =
          std::min(1.0F, std::max(-1.0F, edge.share + rate * (ahead_[edge.i] + edge.sign * ahead_[edge.j])));
      pull_[edge.i] += edge.share * edge.weight;
      pull_[edge.j] += edge.share * edge.weight * edge.sign;
    }
    for (auto& [row, step, multiplier] : multipliers_) {
      double value = multiplier / (kDualStep * step);
      for (const Entry& term : row->terms) value += term.value * ahead_[term.row];
      multiplier = kDualStep * step * (value - std::clamp(value, row->low, row->high));
      for (const Entry& term : row->terms) pull_[term.row] += static_cast<float>(multiplier * term.value);
    }
    ahead_ = point_;
    point_ -= steps_.cwiseProduct(pull_);
    for (const int i : alone_) point_[i] = std::clamp(point_[i], -1.0F, 1.0F);
    for (const Row* group : groups_) project(group->terms);
    ahead_ = 2 * point_ - ahead_;
  }

  /// From the flow and the multipliers alone, in extended precision.
  [[nodiscard]] double bound() const {
    Vector left = program_.fields;
    DoubleDouble sum = program_.constant;
    double magnitude = program_.l1_norm();
    auto edge = edges_.begin();
    for (int j = 0; j < program_.size(); ++j) {
      for (SparseMatrix::InnerIterator it(program_.couplings, j); it && it.row() < j; ++it, ++edge) {
        left[edge->i] += edge->share * std::abs(it.value());
        left[j] += edge->share * it.value();
        sum -= std::abs(it.value());
      }
    }
    for (const auto& [row, step, multiplier] : multipliers_) {
      for (const Entry& term : row->terms) left[term.row] += scale_ * multiplier * term.value;
      sum -= scale_ * multiplier * (multiplier > 0 ? row->high : row->low);
      magnitude += 2 * scale_ * std::abs(multiplier) * row->l1_norm();
    }
    for (const int i : alone_) sum -= std::abs(left[i]);
    for (const Row* group : groups_) {
      double least = kInfinity;
      for (const Entry& term : group->terms) {
        least = std::min(least, left[term.row]);
        sum -= left[term.row];
      }
      sum += 2 * least;
    }
    // What is left of a field is a plain sum, with at most a term for each variable and each row.
    const double rounding = 4 * std::numeric_limits<double>::epsilon() *
                            static_cast<double>(program_.size() + multipliers_.size() + 4);
    return static_cast<double>(sum) - program_.error - rounding * (magnitude + std::abs(program_.constant));
  }

  /// The relaxation's value at the point, if that meets the dualised rows.
  [[nodiscard]] double value() const {
    double sum = 0;
    for (int i = 0; i < program_.size(); ++i) sum += fields_[i] * point_[i];
    for (const Edge& edge : edges_)
      sum += edge.weight * (std::abs(point_[edge.i] + edge.sign * point_[edge.j]) - 1);
    for (const auto& [row, step, multiplier] : multipliers_) {
      double activity = 0;
      for (const Entry& term : row->terms) activity += term.value * point_[term.row];
      sum +=
          (2 * std::abs(multiplier) + step) * std::abs(activity - std::clamp(activity, row->low, row->high));
    }
    return program_.constant + scale_ * sum;
  }

  [[nodiscard]] Vector point() const { return point_.cast<double>(); }
  [[nodiscard]] double step_work() const {
    return 4 * static_cast<double>(edges_.size()) + 12.0 * program_.size();
  }

 private:
  struct Edge {
    int i, j;
    float sign, weight;
    float share = 0;  // Of its weight that the flow takes.
  };
  struct Multiplier {
    const Row* row;
    double step;
    double multiplier = 0;
  };

  /// Michelot's projection: the spins stay above -1, and exceed it by 2 in all.
  void project(const std::vector<Entry>& terms) {
    float level = -std::numeric_limits<float>::infinity();
    for (const Entry& term : terms) level = std::max(level, point_[term.row] - 2);
    for (int count = 0, before = -1; count != before;) {
      before = std::exchange(count, 0);
      float sum = -2;
      for (const Entry& term : terms) {
        sum += point_[term.row] > level ? point_[term.row] : 0;
        count += static_cast<int>(point_[term.row] > level);
      }
      if (count > 0) level = std::max(level, sum / static_cast<float>(count));
      if (count == 1) break;
    }
    for (const Entry& term : terms) point_[term.row] = std::max(point_[term.row] - level, 0.0F) - 1;
  }

  const Program& program_;
  Eigen::VectorXf point_, ahead_, steps_, fields_, pull_;
  double scale_;
  std::vector<Edge> edges_;
  std::vector<const Row*> groups_;
  std::vector<int> alone_;
  std::vector<Multiplier> multipliers_;
};

}  // namespace

NodeBound lagrangian_by_primal_dual(const NodeTask& task) {
  PrimalDual iteration(task.program);
  NodeBound result{.certificate = Certificate::flow};
  for (int steps = 0; steps < kMostSteps && result.work < kMostIterationWork && result.bound < task.cutoff;
       steps += kStepsBetweenBounds) {
    for (int step = 0; step < kStepsBetweenBounds && !task.stop(); ++step) iteration.step();
    result.work += (kStepsBetweenBounds + 3) * iteration.step_work();
    result.bound = std::max(result.bound, iteration.bound());
    if (iteration.value() - result.bound <= task.precision * std::abs(result.bound + task.offset) ||
        task.stop())
      break;
  }
  result.scores = iteration.point();
  return result;
}

}  // namespace sdcut::detail
