#include <gtest/gtest.h>

#include "problem/model.hpp"
#include "small_problems.hpp"

namespace sdcut::detail {
namespace {

Block dense_form(const std::vector<Entry>& upper, Index n) {
  Block matrix = Block::Zero(n, n);
  for (const Entry& entry : upper)
    matrix(entry.row, entry.column) = matrix(entry.column, entry.row) = entry.value;
  return matrix;
}

void check_against_dense(const PartSum& sum, Random& random) {
  const Block dense = sum.dense();
  const Block block = random_block(sum.size(), 5, random);
  EXPECT_LT((dense - dense.transpose()).norm(), 1e-12);
  EXPECT_LT((sum * block - times(dense, block)).norm(), 1e-12);
  EXPECT_LT(((sum * Rows<float>(block.cast<float>())).cast<double>() - times(dense, block)).norm(), 1e-4);
  const Enclosure enclosure = sum.enclosure();
  for (Index i = 0; i < sum.size(); ++i) EXPECT_NEAR(sum.entry(i, 1), dense(i, 1), 1e-12);
  for (const auto& z : block.colwise()) {
    EXPECT_GE(z.dot(dense * z), z.cwiseAbs2().dot(enclosure.lower) - 1e-12);
    EXPECT_LE(z.dot(dense * z), z.cwiseAbs2().dot(enclosure.upper) + 1e-12);
  }
}

/// Each family's values and weighted sum against its matrices written out.
void check_families(const SdpModel& model, Random& random) {
  std::vector<StandardForm::Row> rows;
  for (const Member& member : model.members) member.family->write(rows);
  ASSERT_EQ(std::ssize(rows), model.constraint_count());
  const Block factor = random_block(model.size, 3, random);
  const Vector multipliers = random_block(model.constraint_count(), 1, random);
  const Vector residuals = model.residuals(factor);
  Block slack = model.cost.dense();
  for (Index i = 0; i < residuals.size(); ++i) {
    const Block matrix = dense_form(rows[i].matrix, model.size);
    EXPECT_NEAR(matrix.norm(), 1, 1e-12);
    EXPECT_NEAR(residuals[i], inner(factor, times(matrix, factor)) - rows[i].value, 1e-11);
    slack += multipliers[i] * matrix;
  }
  EXPECT_LT((model.slack(multipliers).dense() - slack).norm(), 1e-12);
  check_against_dense(model.slack(multipliers), random);
}

TEST(SdpModel, EveryStructureEqualsItsDenseForm) {
  for (int seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    test::SmallProblem small(seed, 3);
    const SdpModel model = build_model(small.problem.statement());
    EXPECT_NEAR(model.cost.dense().norm(), 1, 1e-12);
    check_families(model, small.random);
    const Vector x = small.corner(seed);
    const Block z = model.lift(x);
    EXPECT_NEAR(model.to_user(inner(z, model.cost * z)), small.problem.evaluate(x), 1e-10);
    EXPECT_EQ(model.lower(z), x);
  }
}

TEST(SdpModel, AKroneckerTermIsTheKroneckerProduct) {
  Random random(1);
  const Matrix left = test::random_symmetric(3, random);
  const Matrix right = test::random_symmetric(5, random);
  const Kronecker sum{{left}, {right}};
  const PartPointer part = kronecker_part(sum, 1);
  for (int a = 0; a < 15; ++a) {
    for (int b = 0; b < 15; ++b)
      EXPECT_NEAR(part->entry(a, b), left(a / 5, b / 5) * right(a % 5, b % 5), 1e-14);
  }
}

TEST(SdpModel, AMatchingMeetsItsOwnConstraints) {
  for (const Unmatched unmatched : {Unmatched::forbidden, Unmatched::allowed}) {
    Random random(2);
    Problem problem = Problem::matching(3, 4, unmatched);
    problem.minimize(Dense{test::random_matrix(12, 12, random)});
    const SdpModel model = build_model(problem.statement());
    check_families(model, random);
    Vector x = Vector::Zero(12);
    x[1] = x[4] = 1;
    x[11] = unmatched == Unmatched::allowed ? 0 : 1;
    EXPECT_LT(model.residuals(model.lift(x)).norm(), 1e-14);
    x[0] = 1;
    EXPECT_GT(model.residuals(model.lift(x)).norm(), 0.5);
  }
}

TEST(Problem, RefusesMisuse) {
  EXPECT_THROW(Problem::spins(0), std::invalid_argument);
  EXPECT_THROW(Problem::spins(3).minimize(Dense{Matrix::Ones(2, 2)}), std::invalid_argument);
  EXPECT_THROW(Problem::spins(2).minimize(Dense{Matrix::Constant(2, 2, NAN)}), std::invalid_argument);
  EXPECT_THROW(Problem::bits(2).require(Entries{{{0, 2, 1}}} == 1), std::invalid_argument);
  EXPECT_THROW(Problem::semidefinite(2, 1).minimize(Linear{Vector::Ones(2)}), std::invalid_argument);
  EXPECT_THROW(Problem::matching(2, 2).require(Linear{Vector::Ones(4)} <= 1), std::invalid_argument);
  EXPECT_THROW(solve(Problem::spins(2), {.tolerance = 0}), std::invalid_argument);
  EXPECT_THROW(solve(Problem::spins(2), {.start = {.factor = Matrix::Ones(5, 1)}}), std::invalid_argument);
}

TEST(Problem, ACopyChangesAlone) {
  Problem first = Problem::spins(1);
  first.minimize(Constant{1});
  Problem second = first;
  second.minimize(Constant{2});
  EXPECT_EQ(first.evaluate(Vector::Ones(1)), 1);
  EXPECT_EQ(second.evaluate(Vector::Ones(1)), 2);
}

}  // namespace
}  // namespace sdcut::detail
