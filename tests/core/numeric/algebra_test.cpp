#include <gtest/gtest.h>

#include "numeric/lapack.hpp"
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

TEST(Blocks, AnOrthonormalBasisDropsDependentColumns) {
  Random random(1);
  const Block block = random_block(50, 3, random);
  const Block basis = orthonormal_basis(side_by_side(block, 1e6 * block));
  ASSERT_EQ(basis.cols(), 3);
  EXPECT_LT((cross(basis, basis) - Block::Identity(3, 3)).norm(), 1e-13);
}

}  // namespace
}  // namespace sdcut::detail
