"""Objectives and constraints as people write them on paper: `x @ Q @ x + c @ x`, and `A @ x <= b`."""
from dataclasses import dataclass
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Reals, as_written, is_sparse, numbers, reals


@dataclass(frozen=True, eq=False)
class Rows:
    """Constraints low <= sum <= high. Each row of `terms` is a constraint's index, two variables and their product's factor.

    A linear term has -1 as its second variable, and a constant as both.
    """

    size: int
    terms: Reals
    low: Reals
    high: Reals

    def __bool__(self) -> bool:
        raise ValueError("a constraint is not true or false; give each side of a range to require() by itself")


def limits(values: ArrayLike, count: int) -> Reals:
    array = np.asarray(as_written(values), np.float64)
    if array.shape not in ((), (count,)) or np.isnan(array).any():
        raise ValueError(f"the limit must be one number, or one for each of the {count} rows; its shape is {array.shape}")
    return np.array(np.broadcast_to(array, count))


def linear_rows(matrix: Any, low: ArrayLike, high: ArrayLike) -> Rows:
    if is_sparse(matrix):
        listed = as_written(matrix).tocoo()
        rows, columns, values = listed.row, listed.col, reals(listed.data, "the rows", 1) if listed.nnz else np.zeros(0)
    else:
        rows, columns = np.nonzero(matrix)
        values = reals(as_written(matrix), "the rows", 2)[rows, columns]
    terms = np.column_stack([rows, columns, np.full(len(rows), -1), values]).astype(np.float64)
    return Rows(matrix.shape[1], terms, limits(low, matrix.shape[0]), limits(high, matrix.shape[0]))


class Comparable:
    __array_ufunc__ = None  # So that NumPy's arrays leave `@`, `*` and comparisons to us.

    def between(self, low: ArrayLike, high: ArrayLike) -> Rows:
        raise NotImplementedError

    def __le__(self, limit: ArrayLike) -> Rows:
        return self.between(-np.inf, limit)

    def __ge__(self, limit: ArrayLike) -> Rows:
        return self.between(limit, np.inf)

    def __eq__(self, limit: Any) -> Rows:  # type: ignore[override]
        return self.between(limit, limit)


@dataclass(frozen=True, eq=False)
class Sum(Comparable):
    """x'Qx + c'x + k."""

    linear: Reals
    quadratic: Any = None
    constant: float = 0

    def __add__(self, other: Union["Sum", float]) -> "Sum":
        if not isinstance(other, Sum):
            return Sum(self.linear, self.quadratic, self.constant + float(other))
        squares = [matrix for matrix in (self.quadratic, other.quadratic) if matrix is not None]
        return Sum(self.linear + other.linear, sum(squares[1:], squares[0]) if squares else None, self.constant + other.constant)

    def __mul__(self, factor: float) -> "Sum":
        factor = float(factor)
        return Sum(self.linear * factor, None if self.quadratic is None else self.quadratic * factor, self.constant * factor)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Sum":
        return self * -1

    def __sub__(self, other: Union["Sum", float]) -> "Sum":
        return self + -other

    def __rsub__(self, other: float) -> "Sum":
        return -self + other

    def between(self, low: ArrayLike, high: ArrayLike) -> Rows:
        own = linear_rows(self.linear[None], low, high)
        blocks = [own.terms, np.array([[0, -1, -1, self.constant]])]
        if self.quadratic is not None:
            blocks.append(linear_rows(self.quadratic, 0, 0).terms[:, [2, 0, 1, 3]] + [1, 0, 0, 0])
        return Rows(own.size, np.vstack(blocks), own.low, own.high)


@dataclass(frozen=True, eq=False)
class Product(Comparable):
    """A matrix times the variables. No matrix stands for the variables themselves, which is `Problem.x`."""

    size: int
    matrix: Optional[Any] = None

    def __rmatmul__(self, left: Any) -> Union["Product", Sum]:
        left = as_written(left if is_sparse(left) else numbers(left, "the factor of x", 1, 2))
        if left.shape[-1] != (self.size if self.matrix is None else self.matrix.shape[0]):
            raise ValueError(f"a factor of the shape {left.shape} does not fit {self.size} variables")
        whole = (left if is_sparse(left) else reals(left, "the factor of x", 1, 2)) if self.matrix is None else left @ self.matrix
        if len(whole.shape) == 2:
            return Product(self.size, whole)
        return Sum(np.array(whole.toarray() if is_sparse(whole) else whole, np.float64))

    def __matmul__(self, right: Any) -> Union["Product", Sum]:
        if not isinstance(right, Product):
            return self.__rmatmul__((right if is_sparse(right) else np.asarray(right)).T)
        factors = [matrix for matrix in (None if self.matrix is None else self.matrix.T, right.matrix) if matrix is not None]
        return Sum(np.zeros(self.size), factors[0] @ factors[1] if len(factors) == 2 else factors[0] if factors else np.eye(self.size))

    def sum(self) -> Sum:
        return Sum(np.ones(self.size) if self.matrix is None else np.asarray(self.matrix.sum(0), np.float64).ravel())

    def between(self, low: ArrayLike, high: ArrayLike) -> Rows:
        if self.matrix is not None:
            return linear_rows(self.matrix, low, high)
        each = np.arange(self.size, dtype=np.float64)
        return Rows(self.size, np.column_stack([each, each, 0 * each - 1, 0 * each + 1]), limits(low, self.size), limits(high, self.size))
