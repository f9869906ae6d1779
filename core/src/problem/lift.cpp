#include "problem/lift.hpp"

#include <stdexcept>

#include "problem/values.hpp"

namespace sdcut::detail {
namespace {

/// An expression in z, sorted by structure.
struct Lifted {
  std::vector<const Term*>
      whole;  // Dense, Kronecker and operator terms, each to be multiplied by `quadratic`.
  double quadratic = 1;
  std::vector<const SparseMatrix*> sparse;  // Likewise.
  std::vector<Entry> entries;
  Block vectors;
  Vector weights;
  double constant = 0;
};

PartPointer whole_part(const Term& term, double scale) {
  if (const auto* dense = std::get_if<Dense>(&term)) return dense_part(dense->matrix, scale);
  if (const auto* sum = std::get_if<Kronecker>(&term)) return kronecker_part(*sum, scale);
  return operator_part(std::get<Operator>(term), scale);
}

class Lifter {
 public:
  explicit Lifter(const SdpModel& model) : model_(model), bits_(model.domain == Domain::bits) {
    lifted_.quadratic = bits_ ? 0.25 : 1;
  }

  Lifted lift(const Expression& expression) && {
    for (const Term& term : expression.terms) {
      const Overloaded add{[&](const Sparse& sparse) {
                             lifted_.sparse.push_back(&sparse.matrix);
                             if (bits_) add_row_sums(sparse.matrix * Vector::Ones(model_.variables));
                           },
                           [&](const Entries& list) {
                             for (const Entry& entry : list.entries) add_entry(entry);
                           },
                           [&](const LowRank& low) { add_squares(low.vectors, low.weights); },
                           [&](const Square& square) { add_squares(square.vector, Vector::Ones(1)); },
                           [&](const Linear& linear) {
                             for (int i = 0; i < model_.variables; ++i)
                               add_linear(i, linear.coefficients[i] * (bits_ ? 0.5 : 1));
                             if (bits_) lifted_.constant += linear.coefficients.sum() / 2;
                           },
                           [&](const Constant& constant) { lifted_.constant += constant.value; },
                           [&](const auto& /*whole*/) { add_whole(term); }};
      std::visit(add, term);
    }
    return std::move(lifted_);
  }

 private:
  void add_linear(int i, double value) {
    if (value != 0) lifted_.entries.push_back({i, static_cast<int>(model_.size - 1), value});
  }

  void add_entry(const Entry& entry) {
    lifted_.entries.push_back({entry.row, entry.column, entry.value * lifted_.quadratic});
    if (!bits_) return;
    add_linear(entry.row, entry.value / 4);
    add_linear(entry.column, entry.value / 4);
    lifted_.constant += entry.value / 4;
  }

  /// For bits, x'Mx = z'Mz / 4 + (Me)'z / 2 + e'Me / 4.
  void add_row_sums(const Vector& sums) {
    for (int i = 0; i < model_.variables; ++i) add_linear(i, sums[i] / 2);
    lifted_.constant += sums.sum() / 4;
  }

  void add_whole(const Term& term) {
    lifted_.whole.push_back(&term);
    if (!bits_) return;
    Block sums = Block::Zero(model_.variables, 1);
    whole_part(term, 1)->apply(Block(Block::Ones(model_.variables, 1)), sums);
    add_row_sums(sums);
  }

  void add_squares(const Matrix& vectors, const Vector& weights) {
    Block padded = Block::Zero(model_.size, vectors.cols());
    padded.topRows(model_.variables) = vectors;
    if (bits_) {
      padded.bottomRows(1) = vectors.colwise().sum();
      padded /= 2;
    }
    lifted_.vectors = side_by_side(lifted_.vectors, padded);
    lifted_.weights.conservativeResize(lifted_.vectors.cols());
    lifted_.weights.tail(weights.size()) = weights;
  }

  const SdpModel& model_;
  bool bits_;
  Lifted lifted_;
};

SparseMatrix sparse_sum(const Lifted& lifted, Index size) {
  SparseMatrix sum = symmetric_matrix(lifted.entries, size);
  for (const SparseMatrix* matrix : lifted.sparse) {
    SparseMatrix padded = lifted.quadratic * *matrix;
    padded.conservativeResize(size, size);
    sum += padded;
  }
  sum.prune(0.0, 0.0);
  return sum;
}

/// Sets the model's cost to `scale` times the expression.
void assemble(const Lifted& lifted, const SparseMatrix& sparse, double scale, SdpModel& model) {
  model.cost_rest = PartSum(model.size);
  for (const Term* term : lifted.whole) model.cost_rest.add(whole_part(*term, scale * lifted.quadratic));
  if (sparse.nonZeros() > 0) model.cost_rest.add(sparse_part(sparse, scale));
  model.cost = model.cost_rest;
  if (lifted.weights.size() == 0) return;
  const Vector lengths = lifted.vectors.colwise().norm().cwiseMax(1e-150);
  model.cost_vectors = std::make_shared<BothPrecisions>(lifted.vectors * lengths.cwiseInverse().asDiagonal());
  model.cost_weights = scale * lifted.weights.cwiseProduct(lengths.cwiseAbs2());
  model.cost.add(low_rank_part(model.cost_vectors, model.cost_weights));
}

/// The Frobenius norm of the expression. For a large mixture of structures it is estimated, within a few
/// percent; that only moves the meaning of sigma by as much.
double frobenius_norm(const Lifted& lifted, const SparseMatrix& sparse, SdpModel& model) {
  if (lifted.weights.size() == 0 && lifted.whole.empty()) return sparse.coeffs().matrix().norm();
  if (lifted.weights.size() == 0 && lifted.whole.size() == 1 && sparse.nonZeros() == 0) {
    if (const auto* dense = std::get_if<Dense>(lifted.whole[0]))
      return lifted.quadratic * dense->matrix.norm();
  }
  assemble(lifted, sparse, 1, model);
  constexpr Index kProbes = 16;
  if (model.size <= 16 * kProbes) return model.cost.dense().norm();
  Random random(0);
  const Block probes = random_block(model.size, kProbes, random).cwiseSign();
  return (model.cost * probes).norm() / std::sqrt(kProbes);
}

bool holds(double left, Relation relation, double right, double allowance) {
  return (relation == Relation::at_least || left <= right + allowance) &&
         (relation == Relation::at_most || left >= right - allowance);
}

/// Every entry of the expression.
std::vector<Entry> all_entries(Lifted lifted) {
  std::vector<Entry> entries = std::move(lifted.entries);
  for (const SparseMatrix* matrix : lifted.sparse) {
    for (int j = 0; j < matrix->outerSize(); ++j) {
      for (SparseMatrix::InnerIterator it(*matrix, j); it; ++it) {
        entries.push_back({static_cast<int>(it.row()), j, lifted.quadratic * it.value()});
      }
    }
  }
  for (const Term* term : lifted.whole) {
    const PartPointer part = whole_part(*term, lifted.quadratic);
    for (int j = 0; j < part->size(); ++j) {
      Vector column = Vector::Zero(part->size());
      part->add_column(j, 1, column.data());
      for (int i = 0; i < column.size(); ++i) entries.push_back({i, j, column[i]});
    }
  }
  for (Index k = 0; k < lifted.weights.size(); ++k) {
    for (const Entry& entry : outer_product(lifted.vectors.col(k), lifted.weights[k])) {
      entries.push_back({entry.row, entry.column, entry.row == entry.column ? entry.value : 2 * entry.value});
    }
  }
  canonicalize(entries);
  return entries;
}

}  // namespace

void lift_objective(const Statement& statement, SdpModel& model) {
  const Lifted lifted = Lifter(model).lift(*statement.objective);
  const SparseMatrix sparse = sparse_sum(lifted, model.size);
  const double norm = frobenius_norm(lifted, sparse, model);
  if (!std::isfinite(norm) || !std::isfinite(lifted.constant)) {
    throw std::invalid_argument("sdcut::solve: the objective's coefficients are too large");
  }
  model.unit = (norm > 0 ? norm : 1) * (statement.maximize ? -1 : 1);
  model.constant = lifted.constant;
  assemble(lifted, sparse, 1 / model.unit, model);
  // Terms that cancel leave rounding errors which the cost's own norm does not show.
  const ObjectiveScale scale(statement);
  const double entries = model.domain == Domain::semidefinite ? model.trace : 1;
  model.cost_error = scale.error + std::numeric_limits<double>::epsilon() * (16 + std::sqrt(model.size)) *
                                       scale.magnitude * entries;
}

void lift_constraint(const Constraint& constraint, SdpModel& model) {
  Lifted lifted = Lifter(model).lift(constraint.expression);
  Rule rule{.relation = constraint.relation, .value = constraint.value - lifted.constant};
  double magnitude = std::abs(constraint.value) + std::abs(lifted.constant);
  for (const Term& term : constraint.expression.terms) {
    if (const auto* constant = std::get_if<Constant>(&term)) magnitude += std::abs(constant->value);
  }
  const double rounding = 32 * std::numeric_limits<double>::epsilon() * magnitude;

  if (lifted.weights.size() == 1 && lifted.whole.empty() && lifted.sparse.empty() && lifted.entries.empty() &&
      lifted.weights[0] != 0 && !lifted.vectors.isZero(0)) {
    rule.square = lifted.vectors;
    rule.value = std::abs(rule.value) <= rounding && rule.value / lifted.weights[0] < 0
                     ? 0
                     : rule.value / lifted.weights[0];
    if (lifted.weights[0] < 0 && rule.relation != Relation::equal) {
      rule.relation = rule.relation == Relation::at_most ? Relation::at_least : Relation::at_most;
    }
    if (rule.relation == Relation::at_least && rule.value <= 0) return;
    if (rule.value < 0) {
      model.contradiction = true;
      return;
    }
    model.rules.push_back(std::move(rule));
    return;
  }

  rule.entries = all_entries(std::move(lifted));
  if (model.unit_diagonal()) {
    std::erase_if(rule.entries, [&](const Entry& entry) {
      if (entry.row != entry.column) return false;
      rule.value -= entry.value;
      return true;
    });
  }
  if (!rule.entries.empty()) {
    model.rules.push_back(std::move(rule));
  } else if (model.unit_diagonal() ? !holds_at(constraint, Vector::Ones(model.variables))
                                   : !holds(0, rule.relation, rule.value, rounding)) {
    model.contradiction = true;
  }
}

}  // namespace sdcut::detail
