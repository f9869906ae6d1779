// A Markov field as a program in bits. A node has a bit for each label, of which one is set, or a single bit
// if it has two labels.
#include <sdcut/combinatorial.hpp>

#include "job/job.hpp"
#include "numeric/double_double.hpp"
#include "numeric/epsilon.hpp"

namespace sdcut {
namespace {

constexpr double kForbidden = std::numeric_limits<double>::infinity();

void check_field(const MarkovField& field) {
  const auto is_cost = [](const auto& costs) {
    return costs.size() > 0 && (costs.array().abs() <= 1e100 || costs.array() == kForbidden).all();
  };
  if (field.unary.empty() || !std::all_of(field.unary.begin(), field.unary.end(), is_cost) ||
      !std::all_of(field.tables.begin(), field.tables.end(), is_cost) || !std::isfinite(field.constant))
    throw std::invalid_argument(
        "a field needs nodes with labels, and each cost must be within 1e100 or plus infinity");
  for (const auto& [first, second, table, weight] : field.edges) {
    if (std::min({first, second, table}) < 0 || std::max(first, second) >= std::ssize(field.unary) ||
        first == second || table >= std::ssize(field.tables) || !(std::abs(weight) <= 1e50))
      throw std::invalid_argument(
          "an edge needs two different nodes of the field, one of its tables and a finite weight");
    if (field.tables[table].rows() != field.unary[first].size() ||
        field.tables[table].cols() != field.unary[second].size())
      throw std::invalid_argument(
          "an edge's table needs a row for each label of its first node, and a column for each of its "
          "second");
  }
}

/// Of the finite costs; one of the costs themselves, so that whole numbers stay whole.
double median(const Eigen::Ref<const Vector, 0, Eigen::InnerStride<>>& costs, std::vector<double>& finite) {
  finite.clear();
  std::copy_if(costs.begin(), costs.end(), std::back_inserter(finite),
               [](double cost) { return cost < kForbidden; });
  if (finite.empty()) return 0;
  const auto middle = finite.begin() + std::ssize(finite) / 2;
  std::nth_element(finite.begin(), middle, finite.end());
  return *middle;
}

/// A table as a cost for each row, a cost for each column and a rest that is mostly 0. Taking the first row
/// and column away gives the same rest however the table was shifted, and median polish (Tukey, 1977) then
/// makes it sparse.
struct SplitTable {
  explicit SplitTable(const Matrix& table)
      : rest(table),
        rows(Vector::Zero(table.rows())),
        columns(Vector::Zero(table.cols())),
        forbids(!table.allFinite()),
        largest(table.array().isFinite().select(table.array().abs(), 0).maxCoeff()) {
    if (!forbids) shift(rest.col(0), rest.row(0).array() - rest(0, 0));
    std::vector<double> scratch;
    shift(Vector::NullaryExpr(rest.rows(), [&](Index a) { return median(rest.row(a).transpose(), scratch); }),
          Vector::Zero(rest.cols()));
    shift(Vector::Zero(rest.rows()),
          Vector::NullaryExpr(rest.cols(), [&](Index b) { return median(rest.col(b), scratch); }));
    if ((table.array() != table.array().round()).any())
      rest = (rest.array().abs() <= kNoise * largest).select(0, rest);
  }

  /// Neither may be a part of the rest.
  void shift(const Vector& down, const Vector& across) {
    rest = (rest.colwise() - down).rowwise() - across.transpose();
    rows += down;
    columns += across;
  }

  // The shifts take a cost to at most 16 times the largest, through fewer than 8 roundings of half an
  // epsilon. What is within that of 0 is dropped, so an entry may be off by twice as much, and its row and
  // column once more each.
  static constexpr double kNoise = 64 * detail::kEpsilon, kError = 4 * kNoise;

  Matrix rest;
  Vector rows, columns;
  bool forbids;
  double largest;
};

class FieldProgram {
 public:
  explicit FieldProgram(const MarkovField& field)
      : field_(field), tables_(field.tables.begin(), field.tables.end()) {
    std::vector<bool> constrained(field.unary.size());
    for (const MarkovField::Edge& edge : field.edges) {
      if (tables_[edge.table].forbids) constrained[edge.first] = constrained[edge.second] = true;
    }
    for (std::size_t node = 0; node < field.unary.size(); ++node)
      add_node(field.unary[node], constrained[node]);
    for (const MarkovField::Edge& edge : field.edges) add_edge(edge);
  }

  Problem take_problem() {
    Problem problem = Problem::bits(std::max(size_, 1));
    detail::DoubleDouble constant = field_.constant;
    for (const Node& node : nodes_) {
      // Its first label's cost is the constant, which also makes the program the same however the costs are
      // shifted.
      const auto first =
          std::find_if(node.bits.begin(), node.bits.end(), [](int bit) { return bit != kDead; });
      const double base =
          first == node.bits.end() ? 0 : static_cast<double>(node.costs[first - node.bits.begin()]);
      constant += base;
      for (std::size_t label = 0; label < node.bits.size(); ++label) {
        if (const int bit = node.bits[label]; bit >= 0)
          cost_.entries.push_back({bit, bit, static_cast<double>(node.costs[label]) - base});
      }
    }
    problem.minimize(std::move(cost_) + Constant{static_cast<double>(constant)});
    for (Constraint& row : rows_) problem.require(std::move(row));
    return problem;
  }

  [[nodiscard]] std::vector<int> labels(const Vector& x) const {
    std::vector<int> found;
    for (const Node& node : nodes_) {
      auto label =
          std::find_if(node.bits.begin(), node.bits.end(), [&](int bit) { return bit >= 0 && x[bit] > 0; });
      if (label == node.bits.end()) label = std::find(node.bits.begin(), node.bits.end(), kClear);
      found.push_back(static_cast<int>(label - node.bits.begin()));
    }
    return found;
  }

  [[nodiscard]] Vector bits(const Vector& labels) const {
    if (labels.size() != std::ssize(nodes_))
      throw std::invalid_argument("the start must have a label for each node");
    Vector x = Vector::Zero(std::max(size_, 1));
    for (Index k = 0; k < labels.size(); ++k) {
      if (!(labels[k] >= 0 && labels[k] < static_cast<double>(nodes_[k].bits.size())) ||
          labels[k] != std::floor(labels[k]))
        throw std::invalid_argument("the start gives node " + std::to_string(k) +
                                    " a label that it does not have");
      if (const int bit = nodes_[k].bits[static_cast<std::size_t>(labels[k])]; bit >= 0) x[bit] = 1;
    }
    return x;
  }

  /// How far the program's value of a labelling may be from the field's. Sums of whole numbers are exact.
  [[nodiscard]] double error() const {
    return whole_ && magnitude_ < 1e13 ? 0 : SplitTable::kError * (magnitude_ + std::abs(field_.constant));
  }

 private:
  static constexpr int kClear = -1, kDead = -2;  // A label that sets no bit, and one that is forbidden.
  struct Node {
    std::vector<int> bits;
    std::vector<detail::DoubleDouble> costs;
  };

  void add_node(const Vector& costs, bool constrained) {
    const Index live = costs.array().isFinite().count();
    bool clear = !constrained && live > 0 && live <= 2;
    Node& node = nodes_.emplace_back();
    Entries sum;
    for (const double cost : costs) {
      node.bits.push_back(cost == kForbidden ? kDead : std::exchange(clear, false) ? kClear : size_++);
      node.costs.emplace_back(cost == kForbidden ? 0 : cost);
      if (node.bits.back() >= 0) sum.entries.push_back({size_ - 1, size_ - 1, 1});
    }
    if (std::ssize(sum.entries) == live) rows_.push_back(std::move(sum) == 1);
    magnitude_ += costs.array().isFinite().select(costs.array().abs(), 0).maxCoeff();
    whole_ = whole_ && (costs.array() == costs.array().round()).all();
  }

  void add_edge(const MarkovField::Edge& edge) {
    const SplitTable& table = tables_[edge.table];
    Node& first = nodes_[edge.first];
    Node& second = nodes_[edge.second];
    // A label that sets no bit must cost nothing together with any other, so its row or column is shifted
    // away too.
    const auto clear = [](const Node& node) {
      return std::find(node.bits.begin(), node.bits.end(), kClear) - node.bits.begin();
    };
    const Index row = clear(first);
    const Index column = clear(second);
    const auto across = [&](Index b) { return row < table.rest.rows() ? table.rest(row, b) : 0; };
    const auto down = [&](Index a) {
      return column < table.rest.cols() ? table.rest(a, column) - across(column) : 0;
    };
    for (Index b = 0; b < table.rest.cols(); ++b)
      second.costs[b] += edge.weight * (table.columns[b] + across(b));
    for (Index a = 0; a < table.rest.rows(); ++a) {
      first.costs[a] += edge.weight * (table.rows[a] + down(a));
      Entries rivals;
      for (Index b = 0; b < table.rest.cols() && first.bits[a] >= 0; ++b) {
        const double cost = table.rest(a, b) - across(b) - down(a);
        if (second.bits[b] < 0 || cost == 0) continue;
        if (cost == kForbidden) rivals.entries.push_back({second.bits[b], second.bits[b], 1});
        if (cost != kForbidden) cost_.entries.push_back({first.bits[a], second.bits[b], edge.weight * cost});
      }
      if (rivals.entries.empty()) continue;
      rivals.entries.push_back({first.bits[a], first.bits[a], 1});
      rows_.push_back(std::move(rivals) <= 1);
    }
    magnitude_ += std::abs(edge.weight) * table.largest;
    const Matrix& stated = field_.tables[edge.table];
    whole_ =
        whole_ && edge.weight == std::round(edge.weight) && (stated.array() == stated.array().round()).all();
  }

  const MarkovField& field_;
  std::vector<SplitTable> tables_;
  std::vector<Node> nodes_;
  Entries cost_;
  std::vector<Constraint> rows_;
  int size_ = 0;
  double magnitude_ = 0;
  bool whole_ = field_.constant == std::round(field_.constant);
};

double energy(const MarkovField& field, const std::vector<int>& labels) {
  detail::DoubleDouble sum = field.constant;
  for (std::size_t node = 0; node < labels.size(); ++node) sum += field.unary[node][labels[node]];
  for (const auto& [first, second, table, weight] : field.edges)
    sum += weight * field.tables[table](labels[first], labels[second]);
  return static_cast<double>(sum);
}

}  // namespace

FieldLabelling solve_field(const MarkovField& field, const Settings& settings) {
  check_field(field);
  const app::Job job(settings);
  FieldProgram program(field);
  Options options = settings.solver;
  options.start = {.x = options.start.x.size() > 0 ? program.bits(options.start.x) : Vector()};
  const Result result = job.solve(program.take_problem(), options);
  FieldLabelling found{result, result.x.size() > 0 ? program.labels(result.x) : std::vector<int>()};
  if (program.error() == 0) return found;
  app::OptimalityRule rule = app::OptimalityRule::of(options, app::Sense::minimize);
  rule.rounding = program.error();
  rule.rounding_allowance = 2 * program.error();
  app::Proof proof(rule);
  proof.offer_bound_of(result);
  if (!found.labels.empty()) proof.offer_answer({}, energy(field, found.labels));
  static_cast<Summary&>(found) = proof.summary(result);
  return found;
}

}  // namespace sdcut
