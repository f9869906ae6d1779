"""Proofs with --exact: max-cut, densest subgraph and bisection beside a stated baseline, and QAPLIB."""
from pathlib import Path
from typing import Any, Iterable, Iterator

import numpy as np
from common import Bench, Run, main, table

Rows = Iterator[list[object]]


def write_lp(bench: Bench, sense: str, products: Iterable[tuple[int, int, float]], groups: list[tuple[Any, int]]) -> Path:
    """In each group, so many variables are 1."""
    terms = "\n".join(f"{2 * value:+.17g} x{i} * x{j}" for i, j, value in products)
    rows = "".join(" + ".join(f"x{i}" for i in members) + f" = {count}\n" for members, count in groups)
    names = " ".join(sorted({f"x{i}" for members, _ in groups for i in members}))
    (bench.scratch / "model.lp").write_text(f"{sense}\n[ {terms} ] / 2\nSubject To\n{rows}Binary\n{names}\nEnd\n")
    return bench.scratch / "model.lp"


def prove(bench: Bench, case: dict[str, Any], *options: object) -> Run:
    kind, path = case["kind"], case["path"]
    words: tuple[object, ...] = ("solve", path, "--format", "maxcut") if kind == "maxcut" else ("bisect", path, "--format", "edges")
    if kind in ("kcluster", "qap"):
        n, *numbers = np.array(path.read_text().split(), float).astype(int)
    if kind == "kcluster":
        words = ("solve", write_lp(bench, "Maximize", np.reshape(numbers[1:], (-1, 3)), [(range(1, n + 1), int(case["k"]))]))
    if kind == "qap":
        costs, places = np.kron(*np.reshape(numbers, (2, n, n))), np.arange(n * n).reshape(n, n)
        words = ("solve", write_lp(bench, "Minimize", ((i, j, costs[i, j]) for i, j in np.argwhere(costs)),
                                   [(line, 1) for line in (*places, *places.T)]))
    return bench.sdcut(*words, "--exact", *options)


def cuts(bench: Bench) -> None:
    unit = bench.run("env", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "csdp", bench.data / "sdplib/mcp500-1.dat-s").seconds
    runs = [(case, prove(bench, case, "--threads", 1, "--time-limit", 60)) for case in bench.cases("exact/reference.tsv")
            if case["kind"] != "qap"]

    def rows() -> Rows:
        for kind in ("maxcut", "kcluster", "bisection", ""):
            own = [(case, run) for case, run in runs if kind in case["kind"]]
            proved = sum(run.report["status"] == "optimal" and run.report["objective"] == float(case["optimum"]) for case, run in own)
            seconds = np.array([run.seconds for _, run in own])
            ratios = [float(case["peer"]) * unit / run.seconds for case, run in own]
            yield [kind or "all", f"{proved} of {len(own)}", np.exp(np.log(seconds).mean()), seconds.max(), np.exp(np.log(ratios).mean()),
                   min(ratios)]
    table(f"Proofs on one thread; CSDP takes {unit:.2f} s", "kind|proved|typical s|longest s|times as fast|at the least", rows())


def assignments(bench: Bench) -> None:
    def rows() -> Rows:
        for case in bench.cases("exact/reference.tsv"):
            if case["kind"] == "qap":
                run = prove(bench, case, "--time-limit", 10)
                yield [case["path"].stem, *(f"{run.report[key] / float(case['optimum']):.1%}" for key in ("objective", "bound")),
                       run.report["status"], run.seconds]
    table("QAPLIB as LP files, in 10 s", "instance|answer, of the optimum|bound|status|s", rows())


def threads(bench: Bench) -> None:
    """A random max-cut whose proof takes some seconds."""
    edges = np.argwhere(np.triu(np.random.default_rng(1).random((120, 120)) < 0.5, 1)) + 1
    np.savetxt(bench.scratch / "graph.txt", edges, "%d %d 1", header=f"120 {len(edges)}", comments="")
    one, two = (prove(bench, {"kind": "maxcut", "path": "graph.txt"}, "--threads", count) for count in (1, 2))
    print(f"\n{one.report['nodes']} nodes: {one.seconds:.1f} s on one thread, and {one.seconds / two.seconds:.2f} times as fast on two")


if __name__ == "__main__":
    main(__doc__, cuts, assignments, threads)
