#include <gtest/gtest.h>

#include "numeric/cholesky.hpp"
#include "numeric/double_double.hpp"
#include "numeric/spectrum.hpp"
#include "small_problems.hpp"

namespace sdcut::detail {
namespace {

template <class T>
void check_kernels(const Kernels<T>& kernel, Index rows, Index width, double tolerance) {
  Random random(rows, width);
  const Rows<T> a = random_block(rows, 19, random).cast<T>();
  const Rows<T> b = random_block(19, width, random).cast<T>();
  const Rows<T> start = random_block(rows, width, random).cast<T>();
  Rows<T> c = start;
  kernel.multiply({rows, 19, width, a.data(), 19, 1, b.data(), width, c.data(), width, 2, true});
  EXPECT_LT((c - start - 2 * a.lazyProduct(b)).norm(), tolerance);

  const Eigen::SparseMatrix<double, Eigen::RowMajor> sparse = a.template cast<double>().sparseView(1, 0.5);
  c.setZero();
  kernel.multiply_sparse({sparse.outerIndexPtr(), sparse.innerIndexPtr(), sparse.valuePtr()}, 0, rows,
                         b.data(), width, c.data());
  EXPECT_LT((c - Rows<T>(Block(sparse).cast<T>()).lazyProduct(b)).norm(), tolerance);
  EXPECT_NEAR(kernel.dot(c.data(), start.data(), c.size()), c.cwiseProduct(start).sum(), tolerance);

  Rows<T> unit(rows, width);
  kernel.advance(start.data(), c.data(), 0.5, true, rows, width, unit.data());
  EXPECT_LT((unit - (start + c / 2).rowwise().normalized()).norm(), tolerance);
  Vector along(rows);
  kernel.project_rows(unit.data(), c.data(), along.data(), rows, width);
  EXPECT_LT(c.cwiseProduct(unit).rowwise().sum().norm(), tolerance);
}

TEST(Kernels, EveryInstructionSetAgreesWithEigen) {
  for (const KernelSet* const* set = usable_kernel_sets(); *set != nullptr; ++set) {
    SCOPED_TRACE((*set)->name);
    for (const Index rows : {1, 7, 27}) {
      for (const Index width : {1, 3, 8, 16, 29, 48, 101}) {
        check_kernels((*set)->single, rows, width, 1e-3);
        check_kernels((*set)->twice, rows, width, 1e-11);
      }
    }
  }
}

TEST(Kernels, TheSettingChoosesTheSet) {
  const char* setting = std::getenv("SDCUT_KERNELS");
  EXPECT_STREQ(chosen_kernel_set().name, setting != nullptr ? setting : usable_kernel_sets()[0]->name);
  EXPECT_EQ(&kernels<float>(), &chosen_kernel_set().single);
}

TEST(DoubleDouble, KeepsWhatADoubleWouldLose) {
  DoubleDouble sum = 0x1p100;
  for (int k = 0; k < 1000; ++k) sum += 1;
  EXPECT_EQ(static_cast<double>(sum - 0x1p100), 1000);
  const DoubleDouble odd = DoubleDouble(0x1p40) + 1;
  EXPECT_EQ(static_cast<double>(odd * odd - 0x1p80), 0x1p41 + 1);
  EXPECT_EQ(static_cast<double>(abs(-sum) - 0x1p100), 1000);
  EXPECT_EQ(static_cast<double>(sum + INFINITY), INFINITY);
}

TEST(Cholesky, SolvesASystem) {
  Random random(1);
  const Block factor = random_block(40, 23, random);
  const Block matrix = cross(factor, factor);
  const Block unknowns = random_block(23, 3, random);
  EXPECT_LT((solve_positive(matrix, times(matrix, unknowns)) - unknowns).norm(), 1e-10);
}

TEST(Cholesky, TellsWhichSideOfTheLowestEigenvalueAShiftIs) {
  for (const Index n : {1, 31, 96, 97, 230}) {
    Random random(n);
    const Block matrix = test::random_symmetric(n, random);
    const double lowest = eigenpairs(matrix).values[0];
    for (const double margin : {1e-9, -1e-9}) {
      const auto band = [&](Index top, Index height) -> Block {
        return matrix.block(top, top, height, n - top);
      };
      EXPECT_EQ(prove_by_cholesky(n, band, lowest - margin, [] { return false; }).has_value(), margin > 0)
          << n;
    }
  }
}

template <class T>
void check_spectrum(const Block& matrix, double tolerance) {
  const Index n = matrix.rows();
  Padded<T> padded(n, n);
  padded.matrix() = matrix.cast<T>();
  Spectrum<T> spectrum;
  spectrum.compute(padded);
  spectrum.vectors(0, n, padded);
  const Block vectors = padded.matrix().template cast<double>();
  Vector values(n);
  std::copy(spectrum.values().begin(), spectrum.values().end(), values.begin());
  EXPECT_TRUE(std::is_sorted(values.begin(), values.end()));
  EXPECT_LE((times(matrix, vectors) - vectors * values.asDiagonal()).norm(), tolerance * matrix.norm()) << n;
  EXPECT_LE((cross(vectors, vectors) - Block::Identity(n, n)).norm(), tolerance * std::sqrt(n)) << n;
}

TEST(Spectrum, DiagonalisesRandomRepeatedAndGradedMatrices) {
  for (const Index n : {1, 2, 3, 16, 17, 65, 330}) {
    Random random(n);
    const Block plain = test::random_symmetric(n, random);
    const Vector grades = Vector::LinSpaced(n, 0, -30).array().exp();
    for (const Block& matrix :
         {plain, Block(1e-20 * plain), Block(Block::Ones(n, n)), Block(Block::Zero(n, n)),
          Block(grades.asDiagonal() * plain * grades.asDiagonal()), Block(plain.diagonal().asDiagonal())}) {
      check_spectrum<double>(matrix, 1e-13);
      check_spectrum<float>(matrix, 5e-5);
    }
  }
}

TEST(Spectrum, TheEndsOfATridiagonalMatrixAreThoseOfItsFormula) {
  const auto [low, high] = tridiagonal_range(std::vector(50, 3.0), std::vector(50, -1.0));
  EXPECT_NEAR(low, 3 - 2 * std::cos(std::numbers::pi / 51), 1e-14);
  EXPECT_NEAR(high, 3 + 2 * std::cos(std::numbers::pi / 51), 1e-14);
}

TEST(Blocks, AnOrthonormalBasisDropsDependentColumns) {
  Random random(1);
  const Block block = random_block(50, 3, random);
  const Block basis = orthonormal_basis(side_by_side(block, 1e6 * block));
  ASSERT_EQ(basis.cols(), 3);
  EXPECT_LT((cross(basis, basis) - Block::Identity(3, 3)).norm(), 1e-13);
}

}  // namespace
}  // namespace sdcut::detail
