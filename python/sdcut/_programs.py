"""Graphs, and programs in binary variables."""
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Integers, Reals, as_written, is_sparse, optional_reals, packed_matrix, reals, unpacked
from ._results import Result, keywords

MatrixLike = Any  # An array, or one of SciPy's sparse matrices.


@dataclass(frozen=True, eq=False)
class Solution(Result):
    """`x` is None if no feasible answer was found."""

    x: Optional[Integers]


@dataclass(frozen=True, eq=False)
class Bisection(Result):
    """`labels` has 0 or 1 for each vertex. `balanced` is False if no split was found whose weights meet the imbalance."""

    labels: Integers
    weights: tuple[float, float]
    balanced: bool


def _solution(answer: tuple[Any, ...]) -> Solution:
    summary, x = answer
    return Solution(None if x is None else unpacked(x, np.float64)[:, 0].astype(np.int64), **summary)


def _start(start: Optional[ArrayLike], spins: bool) -> Optional[Reals]:
    """Labels of 0 and 1 serve for spins too."""
    if start is None:
        return None
    x = reals(start, "the start", 1)
    if not (np.isin(x, (0, 1)).all() or (spins and np.isin(x, (-1, 1)).all())):
        raise ValueError(f"the start must be an answer, of {'-1 and 1, or ' if spins else ''}0 and 1")
    return np.where(x > 0, 1.0, -1.0 if spins else 0.0)


def bisect(data: MatrixLike, *, graph: Optional[bool] = None, vertex_weights: Optional[ArrayLike] = None,
           sizes: tuple[float, float] = (1, 1), imbalance: float = 0, effort: float = 1, neighbours: int = 10,
           start: Optional[ArrayLike] = None, **options: Any) -> Bisection:
    """Splits a graph, or points in rows, into two sides of the given proportion, with a light cut between them.

    A sparse matrix or a symmetric array is a graph. For any other square array, `graph` must say what it is.
    """
    if not is_sparse(data):
        data = reals(data, "the data", 2)
    if graph is None:
        graph = is_sparse(data) or data.shape[0] == data.shape[1]
        if graph and not is_sparse(data) and not np.allclose(data, data.T):
            raise ValueError("a square array that is not symmetric is no graph; if its rows are points, give graph=False")
    if not graph and (vertex_weights is not None or is_sparse(data)):
        raise ValueError("points must be a dense array, and take no vertex weights")
    summary, labels, weights, balanced = _core.bisect(
        packed_matrix(data, "the graph") if graph else data, optional_reals(vertex_weights, "the vertex weights", 1),
        keywords(options, sizes=sizes, imbalance=imbalance, effort=effort, neighbours=neighbours, start=_start(start, True)))
    return Bisection(np.array(labels, np.int64), (weights[0], weights[1]), balanced, **summary)


def max_cut(weights: MatrixLike, *, start: Optional[ArrayLike] = None, **options: Any) -> Solution:
    """Maximises the weight of the edges between two sides. The matrix is symmetric, and `x` has -1 and 1."""
    return _solution(_core.max_cut(packed_matrix(weights, "the weights"), keywords(options, start=_start(start, True))))


def solve_qubo(q: MatrixLike, *, start: Optional[ArrayLike] = None, **options: Any) -> Solution:
    """Minimises x'Qx over zeros and ones. Q need not be symmetric."""
    return _solution(_core.solve_qubo(packed_matrix(q, "Q"), keywords(options, start=_start(start, False))))


class Problem:
    """A program in `size` variables that are 0 or 1; or -1 or 1, with `spins`.

    The objective and each constraint are x'Qx + c'x + (g'x)^2 + k, from `quadratic`, `linear`, `square` and `constant`,
    of which any may be left out. The methods that state them return the problem, so that calls can be chained.
    """

    def __init__(self, size: int, *, spins: bool = False) -> None:
        if int(size) != size or not 0 < size < 2 ** 31:
            raise ValueError("the number of variables must be a whole number above 0")
        self.size, self.spins = int(size), bool(spins)
        self._maximize = False
        self._objective = self._terms(None, None, None, 0)
        self._constraints: list[tuple[Any, int, float]] = []

    def minimize(self, quadratic: MatrixLike = None, *, linear: Optional[ArrayLike] = None, square: Optional[ArrayLike] = None,
                 constant: float = 0) -> "Problem":
        """Sets the objective, replacing any earlier one."""
        self._objective, self._maximize = self._terms(quadratic, linear, square, constant), False
        return self

    def maximize(self, quadratic: MatrixLike = None, *, linear: Optional[ArrayLike] = None, square: Optional[ArrayLike] = None,
                 constant: float = 0) -> "Problem":
        """Sets the objective, replacing any earlier one."""
        self._objective, self._maximize = self._terms(quadratic, linear, square, constant), True
        return self

    def require(self, quadratic: MatrixLike = None, *, linear: Optional[ArrayLike] = None, square: Optional[ArrayLike] = None,
                at_most: Optional[float] = None, equal: Optional[float] = None, at_least: Optional[float] = None) -> "Problem":
        """Adds a constraint for each limit that is given."""
        if at_most is None and equal is None and at_least is None:
            raise ValueError("a constraint needs at_most, equal or at_least")
        terms = self._terms(*map(as_written, (quadratic, linear, square)), 0)
        self._constraints += [(terms, k, float(as_written(limit))) for k, limit in enumerate((at_most, equal, at_least))
                              if limit is not None]
        return self

    def solve(self, *, start: Optional[ArrayLike] = None, feasibility_tolerance: float = 1e-6, **options: Any) -> Solution:
        """Finds an answer and a bound; with `exact=True`, the proved optimum. `start` is an earlier answer.

        An answer may break a constraint by `feasibility_tolerance`, unless that is of whole numbers.
        """
        given = keywords(options, start=_start(start, self.spins), feasibility_tolerance=feasibility_tolerance)
        return _solution(_core.solve(self.size, self.spins, self._maximize, self._objective, self._constraints, given))

    def _terms(self, quadratic: MatrixLike, linear: Optional[ArrayLike], square: Optional[ArrayLike], constant: float) -> tuple[Any, ...]:
        """Copies, so that a later change to the caller's arrays changes nothing."""
        terms: list[Any] = []
        for name, term, dimensions in (("quadratic", quadratic, 2), ("linear", linear, 1), ("square", square, 1)):
            if term is not None and np.shape(term) != (self.size,) * dimensions:
                raise ValueError(f"the {name} term must have the shape {(self.size,) * dimensions}, not {np.shape(term)}")
            terms.append(None if term is None else packed_matrix(term.copy(), name) if is_sparse(term)
                         else reals(term, name, dimensions).copy())
        return (*terms, float(constant))
