"""Calls from Python beside the same calls from C++. Needs: cmake --build build --target sdcut_python sdcut_direct"""
import importlib
import sys
import time
from typing import Any, Callable, Iterator

import numpy as np
import scipy.sparse
from common import Array, Bench, main, table
from PIL import Image

SECONDS_EACH = 8


def compare(from_python: Callable[[], Any], from_cpp: Callable[[], float]) -> list[object]:
    """The two take turns, in changing order, so that a change in the machine's speed meets both."""
    if from_python().objective != from_cpp():
        raise RuntimeError("the two calls differ")
    calls: list[Callable[[], Any]] = [from_python, from_cpp]
    turns: list[Array] = []
    end = time.perf_counter() + SECONDS_EACH
    while time.perf_counter() < end or len(turns) < 15:
        turns.append(np.zeros(2))
        for side in (0, 1, 1, 0):
            start = time.perf_counter()
            calls[side]()
            turns[-1][side] += (time.perf_counter() - start) / 2
    python, cpp = np.transpose(turns)
    return [float(1000 * np.median(cpp)), f"{np.median(python / cpp) - 1:+.1%}"]


def overhead(bench: Bench) -> None:
    build = bench.program.parent.parent
    sys.path.insert(0, str(build / "python"))
    sdcut, arrays, direct = (importlib.import_module(name) for name in ("sdcut", "sdcut._arrays", "sdcut_direct"))
    examples, random = build / "share/sdcut/examples", np.random.default_rng(0)
    photo = np.asarray(Image.open(examples / "segment/coffee.jpg"))
    strokes = np.asarray(Image.open(examples / "segment/coffee-strokes.png").convert("RGBA")) > 127
    marks = (strokes[..., 3] * (strokes[..., 0] + 2 * strokes[..., 2])).astype(np.uint8)
    kept = sdcut.Segmenter(photo)
    group = [np.asarray(Image.open(path)) for path in sorted((examples / "cosegment").iterdir())[:3]]
    cloud, points = random.random((30, 3)), random.random((500, 2))
    moved = cloud[::-1] + 1
    edges = scipy.sparse.random(2000, 2000, 0.005, random_state=0, format="csr")
    graph = edges + edges.T
    q, tiny = random.normal(size=(250, 250)), random.normal(size=(10, 10))

    def rows() -> Iterator[list[object]]:
        for name, ours, theirs in (
            ("`segment`, a small photo", lambda: sdcut.segment(photo, marks, model="fast"), direct.segment(photo, marks)),
            ("`Segmenter.segment`", lambda: kept.segment(marks, model="fast"), direct.segment_again(photo, marks)),
            ("`cosegment`, 3 photos", lambda: sdcut.cosegment(group, model="fast"), direct.cosegment(group)),
            ("`register`, 30 points", lambda: sdcut.register(moved, cloud), direct.register(moved, cloud)),
            ("`bisect`, 500 points", lambda: sdcut.bisect(points), direct.bisect(points)),
            ("`max_cut`, 2,000 vertices", lambda: sdcut.max_cut(graph), direct.max_cut(arrays.packed_matrix(graph, ""))),
            ("`solve_qubo`, 250 variables", lambda: sdcut.solve_qubo(q), direct.solve_qubo(arrays.packed_matrix(q, ""))),
            ("`solve_qubo`, 10 variables", lambda: sdcut.solve_qubo(tiny), direct.solve_qubo(arrays.packed_matrix(tiny, ""))),
        ):
            yield [name, *compare(ours, theirs)]
    table("Calls from Python", "call|ms from C++|Python adds", rows())


if __name__ == "__main__":
    main(__doc__, overhead)
