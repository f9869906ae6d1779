#include "reduce/relax_reduced.hpp"

#include "branch/space.hpp"
#include "model/values.hpp"
#include "relax/relax.hpp"

namespace sdcut::detail {
namespace {

/// Moves the rows of a factor, or of multipliers, between the two problems. A fixed variable follows the home
/// row.
class RowMap {
 public:
  RowMap(const Statement& statement, const Reduction& reduction)
      : substitution_(reduction.substitution),
        whole_home_(has_home(statement)),
        small_home_(!reduction.program.fields.isZero(0)) {}

  [[nodiscard]] Matrix shrink(const Matrix& rows, bool with_signs) const {
    if (rows.size() == 0) return rows;
    const auto& [places, signs, size] = substitution_;
    if (rows.rows() != signs.size() + (whole_home_ ? 1 : 0))
      throw std::invalid_argument("sdcut::solve: the warm start does not fit the problem");
    Matrix small(size + (small_home_ ? 1 : 0), rows.cols());
    for (Index i = 0; i < signs.size(); ++i) {
      if (places[i] >= 0) small.row(places[i]) = (with_signs ? signs[i] : 1) * rows.row(i);
    }
    if (small_home_) small.bottomRows(1) = rows.bottomRows(1);
    return small;
  }

  [[nodiscard]] Matrix grow(const Matrix& rows, bool with_signs) const {
    if (rows.size() == 0) return rows;
    const auto& [places, signs, size] = substitution_;
    Matrix whole(signs.size() + (whole_home_ ? 1 : 0), rows.cols());
    const Eigen::RowVectorXd home =
        small_home_ ? Eigen::RowVectorXd(rows.row(size)) : Eigen::RowVectorXd::Unit(rows.cols(), 0);
    for (Index k = 0; k < rows.cols(); ++k) {
      for (Index i = 0; i < signs.size(); ++i)
        whole(i, k) = (with_signs ? signs[i] : 1) * (places[i] >= 0 ? rows(places[i], k)
                                                     : with_signs   ? home[k]
                                                                    : 0);
    }
    if (whole_home_) whole.bottomRows(1) = home;
    return whole;
  }

 private:
  const Substitution& substitution_;
  bool whole_home_, small_home_;
};

}  // namespace

Result relax_reduced(const Statement& statement, const Reduction& reduction, const Goal& goal,
                     const Options& options, const Watch& watch) {
  const RowMap map(statement, reduction);
  const auto shrink = [&](const Vector& x) {
    return x.size() > 0 ? reduction.substitution.project(to_spins(statement, x)) : x;
  };
  const auto grow = [&](const Vector& spins) {
    return spins.size() > 0 ? from_spins(statement, reduction.substitution.expand(spins)) : spins;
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
  Result result = relax_and_round(to_problem(reduction.program, goal.offset, statement.maximize), small,
                                  watch, goal.step);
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
