// A binary quadratic program, or a semidefinite program of fixed trace.
#pragma once

#include <memory>
#include <sdcut/terms.hpp>
#include <vector>

namespace sdcut {

namespace detail {
struct Statement;
}

enum class Unmatched { forbidden, allowed };

/// Misuse (a wrong size, an index out of range, a value that is not finite) throws std::invalid_argument.
class Problem {
 public:
  /// x in {-1,+1}^n.
  static Problem spins(Index n);
  /// x in {0,1}^n.
  static Problem bits(Index n);
  /// x[i * targets + j] = 1 matches source i to target j. No target is used twice, and each source is used
  /// once, or at most once if unmatched sources are allowed. Takes no further constraints.
  static Problem matching(Index sources, Index targets, Unmatched unmatched = Unmatched::forbidden);
  /// A matrix X >= 0 of the given trace takes the place of xx'. Takes no linear terms, and is not rounded.
  static Problem semidefinite(Index n, double trace);

  /// Sets the objective, replacing any earlier one.
  Problem& minimize(Expression objective);
  Problem& maximize(Expression objective);

  /// Adds a constraint. A lone Square keeps its structure; other terms are stored entry by entry.
  Problem& require(Constraint constraint);

  /// Promises that the objective is a whole number at every x, so that a bound less than 1 from an answer
  /// proves it optimal.
  Problem& declare_integer_objective();

  [[nodiscard]] Index size() const;

  /// The objective at x.
  [[nodiscard]] double evaluate(const Vector& x) const;

  /// For the library's own use.
  [[nodiscard]] const detail::Statement& statement() const { return *statement_; }

  explicit Problem(detail::Statement statement);

 private:
  detail::Statement& edit();

  std::shared_ptr<detail::Statement> statement_;  // Shared between copies until one of them changes.
};

/// The relaxation written out for other solvers: optimise <cost, X> + constant over X >= 0. Each matrix is
/// symmetric, and is given by the entries of its upper triangle.
struct StandardForm {
  struct Row {
    std::vector<Entry> matrix;
    bool equality = true;  ///< <matrix, X> = value; otherwise <=.
    double value = 0;
  };
  Index size = 0;
  double trace = 0;  ///< Of every feasible X; the rows imply it.
  bool maximize = false;
  std::vector<Entry> cost;
  double constant = 0;
  std::vector<Row> rows;
};

/// Forms every entry, so a dense, low-rank or Kronecker term takes O(n^2) memory, and is refused above n =
/// 12000.
StandardForm standard_form(const Problem& problem);

}  // namespace sdcut
