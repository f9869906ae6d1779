#include "sdp/relax_presolved.hpp"

#include "problem/values.hpp"
#include "sdp/relax.hpp"

namespace sdcut::detail {
namespace {

/// Moves the rows of a factor, or of multipliers, between the two problems. A fixed variable follows the
/// homogenising row.
class RowMap {
 public:
  RowMap(const Statement& statement, const Presolved& presolved)
      : substitution_(presolved.substitution),
        whole_homogenized_(homogenized(statement)),
        small_homogenized_(!presolved.program.fields.isZero(0)) {}

  [[nodiscard]] Matrix shrink(const Matrix& rows, bool with_signs) const {
    if (rows.size() == 0) return rows;
    const auto& [places, signs, size] = substitution_;
    if (rows.rows() != signs.size() + (whole_homogenized_ ? 1 : 0))
      throw std::invalid_argument("sdcut::solve: the warm start does not fit the problem");
    Matrix small(size + (small_homogenized_ ? 1 : 0), rows.cols());
    for (Index i = 0; i < signs.size(); ++i) {
      if (places[i] >= 0) small.row(places[i]) = (with_signs ? signs[i] : 1) * rows.row(i);
    }
    if (small_homogenized_) small.bottomRows(1) = rows.bottomRows(1);
    return small;
  }

  [[nodiscard]] Matrix grow(const Matrix& rows, bool with_signs) const {
    if (rows.size() == 0) return rows;
    const auto& [places, signs, size] = substitution_;
    Matrix whole(signs.size() + (whole_homogenized_ ? 1 : 0), rows.cols());
    const Eigen::RowVectorXd one =
        small_homogenized_ ? Eigen::RowVectorXd(rows.row(size)) : Eigen::RowVectorXd::Unit(rows.cols(), 0);
    for (Index k = 0; k < rows.cols(); ++k) {
      for (Index i = 0; i < signs.size(); ++i)
        whole(i, k) = (with_signs ? signs[i] : 1) * (places[i] >= 0 ? rows(places[i], k)
                                                     : with_signs   ? one[k]
                                                                    : 0);
    }
    if (whole_homogenized_) whole.bottomRows(1) = one;
    return whole;
  }

 private:
  const Substitution& substitution_;
  bool whole_homogenized_, small_homogenized_;
};

}  // namespace

Result relax_presolved(const Statement& statement, const Presolved& presolved, const Options& options,
                       const Deadline& deadline, const OptimalityRule& rule) {
  const RowMap map(statement, presolved);
  const auto shrink = [&](const Vector& x) {
    return x.size() > 0 ? presolved.substitution.project(to_spins(statement, x)) : x;
  };
  const auto grow = [&](const Vector& spins) {
    return spins.size() > 0 ? from_spins(statement, presolved.substitution.expand(spins)) : spins;
  };
  Options small = options;
  small.start = {map.shrink(options.start.factor, true), map.shrink(options.start.multipliers, false),
                 shrink(options.start.x)};
  Vector refined;
  if (options.refine) {
    small.refine = [&](const Matrix& factor, const Vector& spins, const Stop& stop) {
      refined = options.refine(map.grow(factor, true), grow(spins), stop);
      if (refined.size() > 0 && refined.size() != statement.size)
        throw std::invalid_argument("sdcut::solve: a given x has the wrong size");
      return shrink(refined);
    };
  }
  Result result =
      relax_and_round(to_problem(presolved.program, rule.offset, statement.maximize), small, deadline, rule);
  result.factor = map.grow(result.factor, true);
  result.multipliers = map.grow(result.multipliers, false);
  result.x = grow(result.x);
  // The refiner's own answer may be better than its shadow among the variables that are left.
  const double sign = statement.maximize ? -1 : 1;
  if (refined.size() > 0 && is_feasible(statement, refined) &&
      sign * varying_value(statement, refined) < sign * varying_value(statement, result.x))
    result.x = refined;
  return result;
}

}  // namespace sdcut::detail
