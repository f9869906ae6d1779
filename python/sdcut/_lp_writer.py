"""Writes a program in bits as a CPLEX LP file."""
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ._arrays import Reals


def in_bits(terms: Reals) -> Reals:
    """Puts 2b - 1 for each spin. A row of `terms` is two variables and a factor, where -1 stands for the constant 1."""
    for place in (0, 1):
        spins = terms[:, place] >= 0
        rest = terms[spins] * [1, 1, -1]
        rest[:, place] = -1
        terms = np.vstack([terms[~spins], terms[spins] * [1, 1, 2], rest])
    return terms


def _sum(terms: Reals, names: Sequence[str], objective: bool) -> tuple[str, float]:
    """The text of the terms that have variables, and the constant. An objective names every variable, to fix their order."""
    first, second = np.maximum(terms[:, 0], terms[:, 1]), np.minimum(terms[:, 0], terms[:, 1])
    places, owner = np.unique(np.column_stack([first, np.where(first == second, -1, second)]).astype(int), axis=0, return_inverse=True)
    sums = np.bincount(owner.ravel(), terms[:, 2], len(places)).tolist()
    merged: dict[Any, float] = {(i, j): value for (i, j), value in zip(places.tolist(), sums)}
    own = range(len(names)) if objective else [i for i, j in merged if j < 0 <= i] or [0]
    words = [f"{merged.get((i, -1), 0):+} {names[i]}" for i in own]
    products = [f"{value * (1 + objective):+} {names[j]} * {names[i]}" for (i, j), value in merged.items() if j >= 0 and value]
    if products:
        words += ["+ [", *products, "] / 2" if objective else "]"]
    return "\n  ".join(" ".join(words[k:k + 4]) for k in range(0, len(words), 4)), merged.get((-1, -1), 0)


def write_lp(path: Path, names: Sequence[str], maximize: bool, objective: Reals, rows: Sequence[tuple[Reals, float, float]]) -> None:
    """The file is whole or not there."""
    text, constant = _sum(objective, names, True)
    lines = ["Maximize" if maximize else "Minimize", f" objective: {text}" + (f" {constant:+}" if constant else ""), "Subject To"]
    for terms, low, high in rows:
        text, constant = _sum(terms, names, False)
        for relation, limit in [("=", low)] if low == high else [(">=", low), ("<=", high)]:
            if np.isfinite(limit):
                lines.append(f" c{len(lines) - 3}: {text} {relation} {float(limit - constant)}")
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_text("\n".join([*lines, "Binary", *(f" {name}" for name in names), "End", ""]), "utf-8")
        os.replace(draft, path)
