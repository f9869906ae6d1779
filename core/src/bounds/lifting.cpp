#include "bounds/lifting.hpp"

#include "bounds/implied_rows.hpp"
#include "bounds/node_bound.hpp"
#include "numeric/cholesky.hpp"
#include "problem/family.hpp"

namespace sdcut::detail {
namespace {

// An equality that the earlier ones nearly imply would make Q inexact. Leaving it out only weakens the bound.
constexpr double kLeastNovelty = 1e-2;
// Of the norm of G times the trace. Gram-Schmidt magnifies an epsilon, and the 1e-13 by which an equality's
// limits may differ, by at most 1 / kLeastNovelty.
constexpr double kNullRounding = 1e-11;
// Of the magnitudes that made G. An entry gets one rounding for each row and cut that meets it: 450 on
// average.
constexpr double kSumRounding = 1e-13;
constexpr int kMostShifts = 8;
constexpr double kFixingShift =
    0.25;  // The share of the gap that is given up, so that G is far from singular.
// A shorter row's products are weak, or are cuts that the pool has. All products together may cost a step
// about as much as so many matrices of its order.
constexpr std::size_t kShortestMultiplied = 8;
constexpr double kMostProductMatrices = 6;

/// In Y's entries. With s = 2x - 1, a product of spins is 4 x_i x_j - 2 x_i - 2 x_j + 1.
MatrixRow lift_row(const Row& row, bool bits, std::int64_t id) {
  MatrixRow lifted{{}, row.low, row.high, id};
  double constant = 0;
  for (const auto& [i, j, value] : row.terms) {
    lifted.entries.push_back({i == j ? 0 : i + 1, j + 1, !bits ? value : i == j ? 2 * value : 4 * value});
    if (!bits) continue;
    constant += i == j ? -value : value;
    if (i != j) lifted.entries.insert(lifted.entries.end(), {{0, i + 1, -2 * value}, {0, j + 1, -2 * value}});
  }
  canonicalize(lifted.entries);
  // A limit that the row cannot pass would only slow the multiplier.
  lifted.low = row.low <= -row.l1_norm() ? -kInfinity : row.low - constant;
  lifted.high = row.high >= row.l1_norm() ? kInfinity : row.high - constant;
  return lifted;
}

/// (a's - low)(high - a's) >= 0, which keeps a mixture from straddling the range.
Row range_product(const Row& row) {
  Row product{{}, -kInfinity, -row.low * row.high};
  for (auto a = row.terms.begin(); a != row.terms.end(); ++a) {
    product.terms.push_back({a->row, a->row, -(row.low + row.high) * a->value});
    product.high -= a->value * a->value;
    for (auto b = a + 1; b != row.terms.end(); ++b)
      product.terms.push_back({a->row, b->row, 2 * a->value * b->value});
  }
  // The products and their sum round; this is ten times the 1e-13 of the row's own limits.
  product.high += 1e-12 * std::pow(row.l1_norm(), 2);
  return product;
}

Row equality_squared(const Row& row) {
  Row square = range_product({row.terms, -std::abs(row.high), std::abs(row.high)});
  square.low = square.high - 2e-12 * std::pow(row.l1_norm(), 2);
  return square;
}

void add_null_vector(const MatrixRow& row, std::vector<Vector>& basis, Index order) {
  Vector vector = Vector::Zero(order);
  vector[0] = std::isinf(row.low) ? -row.high : std::isinf(row.high) ? -row.low : -(row.low + row.high) / 2;
  for (const Entry& entry : row.entries) vector[entry.column] = entry.value;
  vector.normalize();
  for (int pass = 0; pass < 2; ++pass) {
    for (const Vector& earlier : basis) vector -= earlier.dot(vector) * earlier;
  }
  if (vector.norm() > kLeastNovelty && std::ssize(basis) + 1 < order) basis.emplace_back(vector.normalized());
}

/// At most one bit of each exclusive row is 1. Returns how many variables such rows, kept disjoint, cover,
/// and how many rows that takes.
std::pair<int, int> cover_exclusively(const Program& program) {
  std::vector<bool> covered(program.size());
  std::pair<int, int> counts;
  for (const Row& row : program.rows) {
    if (!row.is_exclusive()) continue;
    int fresh = 0;
    for (const Entry& term : row.terms) {
      fresh += static_cast<int>(!covered[term.row]);
      covered[term.row] = true;
    }
    counts.first += fresh;
    counts.second += static_cast<int>(fresh > 0);
  }
  return counts;
}

/// The products, the cover and the clique of each side of the long inequalities, while there is room for
/// them.
std::vector<MatrixRow> lift_implied_rows(const Program& program, bool bits,
                                         const std::vector<int>& variables) {
  std::vector<MatrixRow> lifted;
  double room = kMostProductMatrices * program.size() * program.size();
  for (const Row& row : program.rows) {
    if (row.id < 0 || row.terms.size() < kShortestMultiplied || !row.is_linear() || row.is_equality() ||
        row.is_exclusive())
      continue;
    Row mirrored{row.terms, -row.high, -row.low};
    for (Entry& term : mirrored.terms) term.value = -term.value;
    for (const Row* side : {&row, static_cast<const Row*>(&mirrored)}) {
      if (side->high >= row.l1_norm() || (room -= 2 * std::pow(row.terms.size(), 2)) < 0) continue;
      const ImpliedRows implied(*side);
      // Past the ids of the rows themselves, which are twice theirs or one more.
      const std::int64_t first = ((2 * std::int64_t{row.id} + (side == &row ? 1 : 2)) << 32) + 2;
      for (std::size_t k = 0; k < implied.rows.size(); ++k)
        lifted.push_back(
            lift_row(implied.rows[k], bits,
                     first + (implied.kinds[k] < 0 ? implied.kinds[k] : variables[implied.kinds[k]])));
    }
  }
  return lifted;
}

}  // namespace

bool is_mostly_exclusive(const Program& program) {
  return 2 * cover_exclusively(program).first > program.size();
}

Lifting::Lifting(const Program& program, bool in_bits, const std::vector<int>& variables)
    : bits(in_bits),
      cost(Block::Zero(program.size() + 1, program.size() + 1)),
      constant(program.constant),
      most_trace(program.size() + 1) {
  for (int j = 0; j < program.size(); ++j) {
    double degree = 0;
    for (SparseMatrix::InnerIterator it(program.couplings, j); it; ++it) {
      cost(j + 1, it.row() + 1) = bits ? 2 * it.value() : it.value() / 2;
      degree += it.value();
    }
    cost(0, j + 1) = cost(j + 1, 0) = bits ? program.fields[j] - degree : program.fields[j] / 2;
    if (bits) constant += degree / 2 - program.fields[j];
  }
  std::vector<Vector> basis;
  for (const Row& row : program.rows) {
    const bool linear = row.is_linear();
    const bool exclusive = bits && row.is_exclusive();
    for (auto a = row.terms.begin(); exclusive && a != row.terms.end(); ++a) {
      for (auto b = a + 1; b != row.terms.end(); ++b) zeros.emplace_back(a->row + 1, b->row + 1);
    }
    if (linear && row.is_equality()) {
      add_null_vector(lift_row(row, bits, 0), basis, order());
      // The null vector implies these two, but only through Y_00 = 1, which the other entries far outweigh.
      if (!exclusive && row.low != -row.high) {
        rows.push_back(lift_row(row, bits, 2 * std::int64_t{row.id}));
        rows.push_back(lift_row(equality_squared(row), bits, 2 * std::int64_t{row.id} + 1));
      }
    } else if (!exclusive) {
      rows.push_back(lift_row(row, bits, 2 * std::int64_t{row.id}));
      if (linear && std::max(-row.low, row.high) < row.l1_norm())
        rows.push_back(lift_row(range_product(row), bits, 2 * std::int64_t{row.id} + 1));
    }
  }
  for (MatrixRow& row : lift_implied_rows(program, bits, variables)) rows.push_back(std::move(row));
  std::erase_if(rows, [](const MatrixRow& row) { return row.entries.empty(); });
  null_basis.resize(order(), std::ssize(basis));
  for (Index k = 0; k < null_basis.cols(); ++k) null_basis.col(k) = basis[k];
  if (!bits) return;
  const auto [covered, covers] = cover_exclusively(program);
  most_trace += covers - covered;
}

double Lifting::certify(DualSlack dual) const {
  Block& slack = dual.slack;
  double rounding = kSumRounding * (dual.magnitude + slack.lpNorm<1>());
  if (null_basis.cols() > 0) {
    // Adding QW' + WQ' changes no <G, Y>. This W clears Q's rows and columns, and lifts its eigenvalues.
    const double norm = slack.norm();
    Block correction = times(slack, null_basis);
    Block corner = cross(null_basis, correction);
    corner.diagonal().array() += norm / std::sqrt(static_cast<double>(order()));
    add_product(null_basis, corner, -0.5, correction);
    add_product<double>(side_by_side(null_basis, correction),
                        side_by_side(correction, null_basis).transpose(), -1, slack);
    rounding += kNullRounding * norm * most_trace;
  }
  const auto band = [&](Index top, Index height) -> Block {
    return slack.block(top, top, height, order() - top);
  };
  for (int attempt = 0; attempt < kMostShifts; ++attempt, dual.margin *= 8) {
    if (const auto proved = prove_by_cholesky(order(), band, dual.lowest - dual.margin, [] { return false; }))
      return dual.offset + most_trace * (bits ? std::min(*proved, 0.0) : *proved) - rounding;
  }
  return -kInfinity;
}

// With v = e_0 - s e_i, v'y is 2 or -2 wherever spin i is not s. So t vv' may move from G to the constant, as
// 4t. G keeps its lowest eigenvalue for t up to 1 / v'Hv, where H is the inverse of the shifted G. That only
// chooses what to certify.
Vector Lifting::implied_spins(const DualSlack& dual, double cutoff) const {
  Vector spins = Vector::Zero(order() - 1);
  const double gap = cutoff - dual.offset - most_trace * dual.lowest;
  if (bits || null_basis.cols() > 0 || !(gap > 0 && gap < kInfinity)) return spins;
  const double shift = dual.lowest - kFixingShift * gap / most_trace;
  const double needed = (1.01 + kFixingShift) * gap / 4;
  const Block identity = Block::Identity(order(), order());
  const Block inverse = solve_positive(dual.slack - shift * identity, identity);
  for (Index i = 1; i < order(); ++i) {
    const double sign = inverse(0, i) > 0 ? 1 : -1;
    if (needed * (inverse(0, 0) + inverse(i, i) - 2 * sign * inverse(0, i)) > 0.99) continue;
    DualSlack other{dual.slack, dual.offset + 4 * needed, dual.magnitude + 8 * needed, shift,
                    1e-3 * gap / most_trace};
    other.slack(0, 0) -= needed;
    other.slack(i, i) -= needed;
    other.slack(i, 0) = other.slack(0, i) += sign * needed;
    if (certify(std::move(other)) >= cutoff) spins[i - 1] = sign;
  }
  return spins;
}

}  // namespace sdcut::detail
