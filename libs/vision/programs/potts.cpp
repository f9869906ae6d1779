#include "vision/programs/potts.hpp"

namespace sdcut::app {
namespace {

/// A bit for each region and label that is still open.
struct Choices {
  static constexpr int kRuledOut = -1, kSettled = -2;

  /// A label is ruled out if it costs more, over the region's best, than all the region's ties could save.
  Choices(const Matrix& costs, const std::vector<Entry>& ties, const std::vector<int>& labels)
      : bits(Eigen::MatrixXi::Constant(costs.rows(), costs.cols(), kRuledOut)) {
    std::vector<double> savings(costs.rows());
    for (const Entry& tie : ties)
      for (const int region : {tie.row, tie.column}) savings[region] += tie.value;
    for (int i = 0; i < costs.rows(); ++i) {
      Index best = 0;
      const double limit = costs.row(i).minCoeff(&best) + savings[i];
      if (labels[i] > 0 || (costs.row(i).array() <= limit).count() == 1) {
        bits(i, labels[i] > 0 ? labels[i] - 1 : best) = kSettled;
        continue;
      }
      groups.emplace_back();
      for (int k = 0; k < costs.cols(); ++k) {
        if (costs(i, k) > limit) continue;
        groups.back().entries.push_back({count, count, 1});
        bits(i, k) = count++;
      }
    }
  }

  Eigen::MatrixXi bits;
  std::vector<Entries> groups;
  int count = 0;
};

/// Two regions differ by half the sum, over the labels, of the squared difference of their bits.
Expression potts_cost(const Matrix& costs, const std::vector<Entry>& ties, const Choices& choices) {
  Vector linear = Vector::Zero(std::max(choices.count, 1));
  double constant = 0;
  std::vector<Eigen::Triplet<double>> products;
  const auto charge = [&](int bit, double cost) {
    if (bit != Choices::kRuledOut) (bit == Choices::kSettled ? constant : linear[bit]) += cost;
  };
  for (Index k = 0; k < costs.cols(); ++k) {
    for (Index i = 0; i < costs.rows(); ++i) charge(choices.bits(i, k), costs(i, k));
    for (const auto& [a, b, weight] : ties) {
      const auto [low, high] = std::minmax(choices.bits(a, k), choices.bits(b, k));
      const double half = weight / 2;
      charge(low, half);
      charge(high, half);
      if (low == Choices::kSettled) charge(high, -2 * half);
      if (low < 0) continue;
      products.emplace_back(low, high, -half);
      products.emplace_back(high, low, -half);
    }
  }
  SparseMatrix quadratic(linear.size(), linear.size());
  quadratic.setFromTriplets(products.begin(), products.end());
  return Sparse{quadratic} + Linear{linear} + Constant{constant};
}

}  // namespace

Summary solve_potts(Matrix costs, const std::vector<Entry>& ties, std::vector<int>& labels, const Job& job,
                    Options options) {
  costs.colwise() -= Vector(costs.rowwise().minCoeff());
  Choices choices(costs, ties, labels);
  Problem problem = Problem::bits(std::max(choices.count, 1));
  problem.minimize(potts_cost(costs, ties, choices));
  options.start.x = Vector::Zero(problem.size());
  for (Entries& group : choices.groups) problem.require(std::move(group) == 1);
  for (Index i = 0; i < costs.rows(); ++i) {
    Index best = 0;
    costs.row(i).minCoeff(&best);
    if (choices.bits(i, best) >= 0) options.start.x[choices.bits(i, best)] = 1;
  }
  options.annealing = 0;
  const Result result = job.solve(problem, options);
  const Vector& x = result.x.size() > 0 ? result.x : options.start.x;
  for (Index i = 0; i < costs.rows(); ++i) {
    for (int k = 0; k < costs.cols(); ++k) {
      if (const int bit = choices.bits(i, k); bit == Choices::kSettled || (bit >= 0 && x[bit] > 0))
        labels[i] = k + 1;
    }
  }
  return Summary(result);
}

}  // namespace sdcut::app
