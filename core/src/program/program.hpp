// A binary program written out entry by entry, in spins s of -1 or +1, for the steps that fix variables:
//   minimise constant + fields's + the sum over i < j of couplings(i, j) s_i s_j, within the rows.
// Values are in the user's units, less the objective's constants, and negated if it is maximised.
#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "problem/statement.hpp"

namespace sdcut::detail {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// low <= the sum of the terms <= high. A term with row == column is linear: value * s[row]. The limits have
/// been widened for rounding, so whatever meets the user's constraint meets the row.
struct Row {
  std::vector<Entry> terms;  // Each place once, with row <= column.
  double low = -kInfinity, high = kInfinity;
  int id = 0;          // Its place among the rows of the whole program; -1 for a cut.
  bool exact = false;  // Whether sums of its terms have no rounding error.

  [[nodiscard]] bool is_linear() const;
  /// The sum of the terms' magnitudes.
  [[nodiscard]] double l1_norm() const;
  [[nodiscard]] double value(const Vector& spins) const;
  [[nodiscard]] bool is_equality() const { return high - low <= 1e-13 * l1_norm(); }
  /// Whether it lets at most one of its variables be +1. If it is an equality too, they are one-hot.
  [[nodiscard]] bool is_exclusive() const;
};

struct Program {
  SparseMatrix couplings;  // Symmetric, with an empty diagonal.
  Vector fields;
  double constant = 0;
  std::vector<Row> rows{};
  bool contradiction = false;  // Some row cannot hold.
  double error = 0;            // At least the rounding in any value, here or after a substitution.
  double step = 0;             // Any two values differ by a multiple of this; 0 if no such number is known.

  [[nodiscard]] int size() const { return static_cast<int>(fields.size()); }
  [[nodiscard]] double value(const Vector& spins) const;
  /// The sum of the fields' and the couplings' magnitudes: no value is further from the constant.
  [[nodiscard]] double l1_norm() const;
  [[nodiscard]] bool is_feasible(const Vector& spins) const;
  /// Whether -s is as good as s.
  [[nodiscard]] bool is_symmetric() const;
};

/// Puts s[i] = signs[i] * t[places[i]], or the constant signs[i] where the place is negative.
struct Substitution {
  /// Keeps the variables whose entry is 0, in order, and fixes the others to their entries.
  static Substitution fixing(const Vector& partial);

  /// Does this one, and then `next` on its variables.
  [[nodiscard]] Substitution then(const Substitution& next) const;
  [[nodiscard]] Vector expand(const Vector& spins) const;
  /// Each new variable follows the first old one that stands for it.
  [[nodiscard]] Vector project(const Vector& spins) const;

  std::vector<int> places;
  Vector signs;
  int size = 0;  // Of t.
};

Program substitute(const Program& program, const Substitution& substitution);

/// Merges the row's terms, and narrows its limits to values that it can take. Adds it unless it always holds.
void add_row(Program& program, Row row);

/// Fills in the zeros of a partial assignment that the rows force. False if the rows cannot hold.
bool propagate(const Program& program, Vector& partial);

/// The same, and then tries each open variable both ways: if the rows then cannot hold, it takes the other
/// sign (probing; Savelsbergh, 1994). A large program is only propagated.
bool probe(const Program& program, Vector& partial);

/// Nothing if that would take more than so many entries.
std::optional<Program> write_out(const Statement& statement, double most_entries);

/// A program without rows, as a problem of spins. Its constant is raised by `offset`, and then all is negated
/// if it is to be maximised.
Problem to_problem(const Program& program, double offset, bool maximize);

}  // namespace sdcut::detail
