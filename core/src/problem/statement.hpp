// A Problem as the user stated it: checked, and with its dense and sparse matrices made symmetric.
#pragma once

#include <memory>
#include <sdcut/problem.hpp>
#include <vector>

namespace sdcut::detail {

enum class Domain { spins, bits, matching, semidefinite };

struct MatchingShape {
  Index sources = 0;
  Index targets = 0;
  bool optional = false;  // Whether a source may stay unmatched.
};

struct Statement {
  Domain domain = Domain::spins;
  Index size = 0;
  double trace = 0;  // Of a semidefinite problem.
  MatchingShape matching{};
  std::shared_ptr<const Expression> objective = std::make_shared<Expression>();
  bool maximize = false;
  bool integer_objective = false;
  std::vector<Constraint> constraints{};
};

/// A visitor for std::visit, made of lambdas.
template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

/// Whether the relaxation has a homogenising variable: a last row that stands for the constant 1, as linear
/// terms need.
bool homogenized(const Statement& statement);

/// Between a problem's x and spins.
inline Vector to_spins(const Statement& statement, const Vector& x) {
  return statement.domain == Domain::spins ? x : Vector(2 * x.array() - 1);
}
inline Vector from_spins(const Statement& statement, const Vector& spins) {
  return statement.domain == Domain::spins ? spins : Vector((spins.array() + 1) / 2);
}

/// The value of a term at x.
double term_value(const Term& term, const Vector& x);

}  // namespace sdcut::detail
