"""Markov fields and graph matching."""
from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import isqrt
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Integers, Reals, numbers, optional_reals, packed_matrix
from ._results import Result, keywords


@dataclass(frozen=True, eq=False)
class FieldLabelling(Result):
    """`labels` has each node's label, from 0. It is None if no allowed labelling was found."""

    labels: Optional[Integers]


@dataclass(frozen=True, eq=False)
class GraphMatching(Result):
    """`targets` has each source's partner, or -1 for one that is left over. `matrix` has a 1 for each of those pairs."""

    targets: Integers
    matrix: Integers


def _costs(values: Any, name: str, dimensions: int) -> Reals:
    array = np.ascontiguousarray(values, np.float64)
    if array.ndim != dimensions or array.size == 0:
        raise ValueError(f"{name} must be {'a list' if dimensions == 1 else 'a table'} that is not empty; its shape is {array.shape}")
    return array


def solve_field(unary: Union[ArrayLike, Sequence[ArrayLike]], edges: ArrayLike, pairwise: Union[ArrayLike, Sequence[ArrayLike]], *,
                weights: Optional[ArrayLike] = None, effort: float = 1, start: Optional[ArrayLike] = None,
                **options: Any) -> FieldLabelling:
    """Finds the labelling of least cost. An infinite cost forbids a label, or a pair of labels.

    `unary` has a row for each node, with the cost of each of its labels; the rows may differ in length. `edges` has two nodes in
    each row. `pairwise` is one table for all edges, or a table for each: a row for each label of the edge's first node, and a
    column for each of its second. `weights` scales each edge's table.
    """
    nodes: Any = unary
    given: Any = pairwise
    ends = numbers(edges, "the edges", 2) if np.size(edges) else np.zeros((0, 2), int)
    if ends.shape[1] != 2 or (ends != ends.astype(np.intc)).any():
        raise ValueError(f"the edges must have two whole numbers in each row; their shape is {ends.shape}")
    shared = len(given) > 0 and np.ndim(given[0]) == 1
    tables = [_costs(table, "a table of pairwise costs", 2) for table in ([given] if shared else given)]
    factors = optional_reals(weights, "the weights", 1) if len(ends) else None
    if (not shared and len(tables) != len(ends)) or (factors is not None and len(factors) != len(ends)):
        raise ValueError(f"there must be one table or {len(ends)}, and no weights or {len(ends)}, since there are so many edges")
    listed = np.column_stack([ends, np.arange(len(ends)) * (not shared), np.ones(len(ends)) if factors is None else factors])
    summary, labels = _core.solve_field([_costs(row, "a node's costs", 1) for row in nodes], listed.astype(np.float64, "C"), tables,
                                        keywords(options, annealing=effort, start=optional_reals(start, "the start", 1)))
    return FieldLabelling(np.array(labels, np.int64) if labels else None, **summary)


def match_graphs(affinity: Any, sources: Optional[int] = None, targets: Optional[int] = None, *, effort: float = 1,
                 **options: Any) -> GraphMatching:
    """Maximises x'Kx over the matchings that cover the smaller graph. The affinity K may be sparse.

    As in pygmtools, row `j * sources + i` of K matches source i to target j. Without sizes, the graphs are equally large.
    """
    packed = packed_matrix(affinity, "the affinity")
    size = np.shape(affinity)[0]
    sources, targets = (sources, targets) if sources or targets else (isqrt(size), isqrt(size))
    sources = sources or size // (targets or 1)
    targets = targets or (sources and size // sources)
    if sources < 1 or sources * targets != size:
        raise ValueError(f"an affinity of {size} rows does not fit {sources} sources and {targets} targets; give both numbers")
    summary, partners = _core.match_graphs(packed, sources, targets, keywords(options, annealing=effort))
    found = np.array(partners, np.int64)
    return GraphMatching(found, (found[:, None] == np.arange(targets)).astype(np.int64), **summary)
