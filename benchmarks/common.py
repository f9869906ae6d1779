"""What the benchmark scripts share: running programs as whole processes, and printing tables."""
import argparse
import csv
import json
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass
class Run:
    text: str
    seconds: float
    megabytes: float

    @property
    def report(self) -> Any:
        return json.loads(self.text)


class Bench:
    def __init__(self, sdcut: Path, data: Path, scratch: Path, output: Path) -> None:
        self.program, self.data, self.scratch, self.output = sdcut.resolve(), data.resolve(), scratch, output
        self.out = scratch / "out"

    def run(self, *words: object) -> Run:
        peak = self.scratch / "peak.txt"
        command = [str(word) for word in ("/usr/bin/time", "-f", "%M", "-o", peak, *words)]
        start = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, cwd=self.scratch)
        seconds = time.perf_counter() - start
        if not done.stdout:
            raise RuntimeError(f"{words[0]} printed nothing: {done.stderr}")
        return Run(done.stdout, seconds, int(peak.read_text().split()[-1]) / 1024)

    def sdcut(self, *words: object, repeats: int = 1) -> Run:
        """The run with the median time. Its files are in self.out."""
        runs = [self.run(self.program, *words, "-o", self.out, "--json", "--quiet") for _ in range(repeats)]
        return sorted(runs, key=lambda run: run.seconds)[repeats // 2]

    def rows(self, table: str) -> list[dict[str, str]]:
        """Of a TSV under the data folder."""
        with open(self.data / table) as stream:
            return list(csv.DictReader(stream, delimiter="\t"))

    def cases(self, table: str) -> list[dict[str, Any]]:
        """The rows of a TSV under the data folder whose files are there, each with its "path"."""
        rows = self.rows(table)
        cases: list[dict[str, Any]] = [{**row, "path": (self.data / table).parent / next(iter(row.values()))} for row in rows]
        return [case for case in cases if case["path"].exists()]


def table(title: str, columns: str, rows: Iterable[Iterable[object]]) -> None:
    """Prints Markdown, a row at a time. Columns are parted by "|"."""
    print(f"\n### {title}\n\n| {' | '.join(columns.split('|'))} |\n|{'---|' * len(columns.split('|'))}", flush=True)
    for row in rows:
        print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |", flush=True)


def random_graph(n: int, density: float) -> tuple[Array, Array, Array]:
    """The paper's graphs: each edge is there with the given chance, with a uniform weight. Vertices count from 1."""
    random = np.random.default_rng(n)
    first, second = np.nonzero(np.triu(random.random((n, n)) < density, 1))
    return first + 1, second + 1, random.random(len(first))


def write_edges(path: Path, n: int, first: Array, second: Array, weights: Array) -> Path:
    np.savetxt(path, np.c_[first, second, weights], "%d %d %.6g", header=f"{n} {len(first)}", comments="")
    return path


def main(description: str | None, *parts: Callable[[Bench], None]) -> None:
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(named)}; all by default")
    parser.add_argument("--sdcut", type=Path, default=Path(__file__).resolve().parent.parent / "build/bin/sdcut")
    parser.add_argument("--data", type=Path, default=Path("data"), help="the public sets, laid out as in docs/benchmarks.md")
    parser.add_argument("--output", type=Path, default=Path("out"), help="where plots go")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(named):
        parser.error(f"unknown part: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.parts or named:
            named[name](Bench(arguments.sdcut, arguments.data, Path(scratch), arguments.output))
