"""Graphs, and programs in binary variables."""
from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import FilePath, Integers, Reals, as_written, is_sparse, optional_reals, packed_matrix, reals, unpacked
from ._expressions import Product, Rows, Sum, linear_rows
from ._lp_writer import in_bits, write_lp
from ._results import Result, keywords

MatrixLike = Any  # An array, or one of SciPy's sparse matrices.
Couplings = Mapping[tuple[Hashable, Hashable], float]


@dataclass(frozen=True, eq=False)
class Solution(Result):
    """`x` is None if no feasible answer was found. `values` has it by name, for a model from a file or a dict."""

    x: Optional[Integers]
    values: Optional[dict[Hashable, int]] = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False)
class Bisection(Result):
    """`labels` has 0 or 1 for each vertex. `balanced` is False if no split was found whose weights meet the imbalance."""

    labels: Integers
    weights: tuple[float, float]
    balanced: bool


def _solution(answer: tuple[Any, ...]) -> Solution:
    summary, x = answer
    return Solution(None if x is None else unpacked(x, np.float64)[:, 0].astype(np.int64), **summary)


def _listed(packed: Any, width: int) -> Reals:
    return np.zeros((0, width)) if packed is None else unpacked(packed, np.float64)


def _entries(parts: tuple[Any, ...]) -> Reals:
    """A Problem's terms as rows of two variables and a factor."""
    quadratic, linear, square, constant = parts
    blocks = [np.array([[-1, -1, constant]])]
    if isinstance(quadratic, tuple):
        blocks.append(np.column_stack(quadratic[1:]))
    for matrix in (None if isinstance(quadratic, tuple) else quadratic, None if square is None else np.outer(square, square)):
        if matrix is not None:
            blocks.append(np.column_stack([*np.nonzero(matrix), matrix[matrix != 0]]))
    if linear is not None:
        blocks.append(np.column_stack([np.flatnonzero(linear), np.full(np.count_nonzero(linear), -1), linear[linear != 0]]))
    return np.vstack(blocks).astype(np.float64)


def _start(start: Optional[ArrayLike], spins: bool) -> Optional[Reals]:
    """Labels of 0 and 1 serve for spins too."""
    if start is None:
        return None
    x = reals(start, "the start", 1)
    if not (np.isin(x, (0, 1)).all() or (spins and np.isin(x, (-1, 1)).all())):
        raise ValueError(f"the start must be an answer, of {'-1 and 1, or ' if spins else ''}0 and 1")
    return np.where(x > 0, 1.0, -1.0 if spins else 0.0)


def _lists_neighbours(data: Any) -> bool:
    """Whether each row names other rows, once each, that name it too."""
    if isinstance(data, Mapping):
        return not is_sparse(data)
    if not isinstance(data, (list, tuple)) or not all(isinstance(row, (list, tuple, set)) for row in data):
        return False
    edges = [(i, j) for i, row in enumerate(data) for j in row if isinstance(j, (int, np.integer)) and i != j]
    return 0 < sum(map(len, data)) == len(set(edges)) and set(edges) == {(j, i) for i, j in edges}


def bisect(data: MatrixLike, *, graph: Optional[bool] = None, vertex_weights: Optional[ArrayLike] = None,
           sizes: tuple[float, float] = (1, 1), imbalance: float = 0, effort: float = 1, neighbours: int = 10,
           start: Optional[ArrayLike] = None, **options: Any) -> Bisection:
    """Splits a graph, or points in rows, into two sides of the given proportion, with a light cut between them.

    A sparse matrix or a symmetric array is a graph. For any other square array, `graph` must say what it is.
    """
    if graph is not False and _lists_neighbours(data):
        raise ValueError("these look like adjacency lists; give the graph as a sparse matrix, or graph=False if they are points")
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


def max_cut(weights: MatrixLike, *, effort: float = 1, start: Optional[ArrayLike] = None, **options: Any) -> Solution:
    """Maximises the weight of the edges between two sides. The matrix is symmetric, and `x` has -1 and 1."""
    return _solution(_core.max_cut(packed_matrix(weights, "the weights"), keywords(options, annealing=effort, start=_start(start, True))))


def solve_qubo(q: Union[MatrixLike, Couplings], *, effort: float = 1, start: Optional[ArrayLike] = None, **options: Any) -> Solution:
    """Minimises x'Qx over zeros and ones. Q need not be symmetric.

    Q may also be a dict `{(u, v): value}`, as in dimod, whose variables have any names. `Solution.values` then has each one's value.
    """
    if isinstance(q, Mapping) and not is_sparse(q):
        return _solve_named({}, q, False, effort=effort, start=start, **options)
    return _solution(_core.solve_qubo(packed_matrix(q, "Q"), keywords(options, annealing=effort, start=_start(start, False))))


def solve_ising(h: Union[ArrayLike, Mapping[Hashable, float]], j: Union[MatrixLike, Couplings], *, effort: float = 1,
                start: Optional[ArrayLike] = None, **options: Any) -> Solution:
    """Minimises h's + s'Js over spins of -1 and 1. Both are arrays, or `j` is a dict `{(u, v): value}` as in dimod."""
    if isinstance(j, Mapping) and not is_sparse(j):
        fields: Any = h
        return _solve_named(fields if isinstance(h, Mapping) else dict(enumerate(fields)), j, True, effort=effort, start=start, **options)
    linear = reals(h, "h", 1)  # type: ignore[arg-type]
    return Problem(len(linear), spins=True).minimize(j, linear=linear).solve(effort=effort, start=start, **options)


def _solve_named(fields: Mapping[Hashable, float], couplings: Couplings, spins: bool, **options: Any) -> Solution:
    """`x` is in the order of the names if those can be sorted, and else in that of their first mention."""
    if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in couplings):
        raise ValueError("each key of the couplings must be a pair of variables")
    names: list[Any] = list(dict.fromkeys([*fields, *(name for pair in couplings for name in pair)]))
    with suppress(TypeError):
        names = sorted(names)
    places = {name: k for k, name in enumerate(names)}
    problem = Problem(len(names), spins=spins)
    problem._set_objective(reals([(places[u], -1, value) for u, value in fields.items()]
                                 + [(places[u], places[v], value) for (u, v), value in couplings.items()], "the model", 2))
    problem._variables = [(name, np.array([[k, -1, 1]], np.float64)) for name, k in places.items()]
    return problem.solve(**options)


class Problem:
    """A program in `size` variables that are 0 or 1; or -1 or 1, with `spins`.

    The objective and each constraint are x'Qx + c'x + (g'x)^2 + k, from `quadratic`, `linear`, `square` and `constant`,
    of which any may be left out. The methods that state them return the problem, so that calls can be chained.

    They may also be written with `x = problem.x`, as in `minimize(x @ Q @ x + c @ x)` and `require(A @ x <= b)`.
    """

    _rows: tuple[Rows, ...] = ()
    _variables: Sequence[tuple[Hashable, Reals]] = ()  # Each name, with the terms of its value.

    def __init__(self, size: int, *, spins: bool = False) -> None:
        if int(size) != size or not 0 < size < 2 ** 31:
            raise ValueError("the number of variables must be a whole number above 0")
        self.size, self.spins = int(size), bool(spins)
        self._maximize = False
        self._objective = self._terms(None, None, None, 0)
        self._constraints: list[tuple[Any, int, float]] = []

    @property
    def x(self) -> Product:
        """The variables, for writing objectives and constraints."""
        return Product(self.size)

    @classmethod
    def read(cls, path: FilePath) -> "Problem":
        """Reads an LP, MPS or QPLIB file. Integers become bits, and `Solution.values` has the file's own variables."""
        size, maximize, objective, terms, low, high, variables, notes = _core.read_model(os.fsencode(path))
        for note in notes:
            warnings.warn(note, stacklevel=2)
        problem = cls(size)
        problem._maximize = maximize
        problem._set_objective(_listed(objective, 3))
        problem._rows = (Rows(size, _listed(terms, 4), np.array(low, np.float64), np.array(high, np.float64)),)
        problem._variables = [(name, _listed(value, 3)) for name, value in variables]
        return problem

    def write(self, path: FilePath) -> None:
        """Writes a CPLEX LP file in the binary variables x0, x1 and so on, or under the names of the file that was read.

        A spin of -1 is written as a variable of 0.
        """
        if Path(path).suffix.lower() != ".lp":
            raise ValueError(f"{os.fspath(path)}: models are written in LP form, so the name must end in .lp")
        named = len(self._variables) == self.size and all(re.fullmatch(r"[A-Za-z_][\w.]*([(\[][\w,]*[)\]])?", str(name))
                                                          and value[value[:, 2] != 0, 2].tolist() == [1] for name, value in self._variables)
        rows = [(_entries(terms), -np.inf if kind == 0 else limit, np.inf if kind == 2 else limit)
                for terms, kind, limit in self._constraints]
        for block in self._rows:
            listed = block.terms[np.argsort(block.terms[:, 0], kind="stable")]
            rows += zip(np.split(listed[:, 1:], np.searchsorted(listed[:, 0], np.arange(1, len(block.low)))), block.low, block.high)
        convert: Callable[[Reals], Reals] = in_bits if self.spins else lambda terms: terms
        write_lp(Path(path), [str(name) for name, _ in self._variables] if named else [f"x{k}" for k in range(self.size)], self._maximize,
                 convert(_entries(self._objective)), [(convert(terms), low, high) for terms, low, high in rows])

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
                at_most: Optional[ArrayLike] = None, equal: Optional[ArrayLike] = None, at_least: Optional[ArrayLike] = None) -> "Problem":
        """Adds constraints such as `A @ x <= b`, or one for each limit that is given.

        `linear` may be a matrix, with a row for each constraint; each limit is then a number, or has one for each row.
        """
        if isinstance(quadratic, Rows):
            if quadratic.size != self.size or any(other is not None for other in (linear, square, at_most, equal, at_least)):
                raise ValueError(f"a comparison must be in this problem's {self.size} variables, and takes no other terms or limits")
            self._rows += (quadratic,)
            return self
        if at_most is None and equal is None and at_least is None:
            raise ValueError("a constraint needs at_most, equal or at_least")
        if linear is not None and np.ndim(linear) == 2 and quadratic is None and square is None:
            for low, high in ((-np.inf, at_most), (equal, equal), (at_least, np.inf)):
                if low is not None and high is not None:
                    self.require(linear_rows(linear if is_sparse(linear) else np.asarray(linear), low, high))
            return self
        terms = self._terms(as_written(quadratic), as_written(linear), as_written(square), 0)
        self._constraints += [(terms, k, float(as_written(limit))) for k, limit in enumerate((at_most, equal, at_least))
                              if limit is not None]
        return self

    def solve(self, *, effort: float = 1, start: Optional[ArrayLike] = None, feasibility_tolerance: float = 1e-6,
              **options: Any) -> Solution:
        """Finds an answer and a bound; with `exact=True`, the proved optimum. `start` is an earlier answer.

        An answer may break a constraint by `feasibility_tolerance`, unless that is of whole numbers.
        """
        given = keywords(options, annealing=effort, start=_start(start, self.spins), feasibility_tolerance=feasibility_tolerance)
        found = _solution(_core.solve(self.size, self.spins, self._maximize, self._objective, self._constraints,
                                      [(block.terms, block.low, block.high) for block in self._rows], given))
        if found.x is None or not self._variables:
            return found
        x = np.append(found.x, 1)
        return replace(found, values={name: round(terms[:, 2] @ x[terms[:, :2].astype(int)].prod(1)) for name, terms in self._variables})

    def _set_objective(self, terms: Reals) -> None:
        """Each row is two variables and their product's factor, where -1 stands for the constant 1."""
        first, second = terms[:, :2].T.astype(np.intc)
        both, one = second >= 0, (second < 0) & (first >= 0)
        self._objective = ((self.size, first[both], second[both], terms[both, 2]),
                           np.bincount(first[one], terms[one, 2], self.size).astype(np.float64), None, float(terms[first < 0, 2].sum()))

    def _terms(self, quadratic: MatrixLike, linear: Optional[ArrayLike], square: Optional[ArrayLike], constant: float) -> tuple[Any, ...]:
        """Copies, so that a later change to the caller's arrays changes nothing."""
        if isinstance(quadratic, Sum) and linear is None:
            quadratic, linear, constant = quadratic.quadratic, quadratic.linear, constant + quadratic.constant
        terms: list[Any] = []
        for name, term, dimensions in (("quadratic", quadratic, 2), ("linear", linear, 1), ("square", square, 1)):
            if term is not None and np.shape(term) != (self.size,) * dimensions:
                raise ValueError(f"the {name} term must have the shape {(self.size,) * dimensions}, not {np.shape(term)}")
            terms.append(None if term is None else packed_matrix(term.copy(), name) if is_sparse(term)
                         else reals(term, name, dimensions).copy())
        return (*terms, float(constant))
