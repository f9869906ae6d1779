"""The SDP solver beside DSDP, CSDP and SDPA; max-cut and QUBO; bisection beside METIS; and large graphs."""
import re
import shutil
from pathlib import Path
from typing import Iterator

import numpy as np
from common import Bench, main, random_graph, table, write_edges
from scipy.spatial import Delaunay

Rows = Iterator[list[object]]


def write_bisection(path: Path, n: int) -> Path:
    """max -<W, X> with diag(X) = 1 and <ee', X> = 0."""
    first, second, weights = random_graph(n, 0.5)
    with open(path, "w") as out:
        out.write(f"{n + 1}\n1\n{n}\n{'1 ' * n}0\n")
        np.savetxt(out, np.c_[first, second, -weights], "0 1 %d %d %.6f")
        np.savetxt(out, np.tile(np.arange(1, n + 1), (3, 1)).T, "%d 1 %d %d 1")
        np.savetxt(out, np.transpose(np.triu_indices(n)) + 1, f"{n + 1} 1 %d %d 1")
    return path


def sdp(bench: Bench) -> None:
    (bench.scratch / "param.csdp").write_text("axtol=1e-3\natytol=1e-3\nobjtol=1e-3\n")
    (bench.scratch / "param.sdpa").write_text("100\n1e-3\n1e3\n2\n-1e9\n1e9\n0.1\n0.2\n0.9\n1e-3\nNOPRINT\nNOPRINT\nNOPRINT\n%+.8e\n")

    def rows() -> Rows:
        sdplib = [case["path"] for case in bench.cases("sdplib/reference.tsv")] if (bench.data / "sdplib").exists() else []
        for path in [write_bisection(bench.scratch / f"dense-{n}.dat-s", n) for n in (1000,)] + sdplib:
            ours = bench.sdcut("solve", path, "--tolerance", 1e-3, repeats=5)
            peers = [bench.run("dsdp5", path, "-gaptol", 1e-3), bench.run("csdp", path),
                     bench.run("sdpa", "-ds", path, "-o", "sdpa.out", "-p", "param.sdpa")]
            values = [abs(float(re.findall(pattern + r" *[:=] *(\S+)", peer.text)[-1])) for pattern, peer in
                      zip(("DSDP Solution", "Dual objective value", "objValPrimal"), peers)]
            agree = all(abs(value / abs(ours.report["bound"]) - 1) < 5e-3 for value in values)
            yield [path.stem, ours.seconds, f"{ours.megabytes:.0f}",
                   *(f"{peer.seconds:.3g} ({peer.seconds / ours.seconds:.3g}x)" for peer in peers), "yes" if agree else values]
    table("SDPs at tolerance 1e-3", "problem|SDCut s|MB|DSDP s|CSDP s|SDPA s|values agree", rows())


def maxcut(bench: Bench) -> None:
    def rows() -> Rows:
        for case in bench.cases("maxcut/reference.tsv"):
            run = bench.sdcut("solve", case["path"], "--format", "maxcut", repeats=3)
            longer = bench.sdcut("solve", case["path"], "--format", "maxcut", "--exact", "--time-limit", 10)
            yield [case["path"].stem, f"{run.seconds:.2f}",
                   *(f"{own.report[key] / float(case['best_known']):.2%}" for own in (run, longer) for key in ("objective", "bound"))]
    table("G-set, as shares of the best known cut", "graph|s|cut|bound|cut in 10 s|bound in 10 s", rows())
    runs = [(bench.sdcut("solve", case["path"], "--format", "qubo"), case) for case in bench.cases("qubo/reference.tsv")]
    found = sum(run.report["objective"] == float(case["optimum"]) for run, case in runs)
    print(f"\nBeasley: {found} of {len(runs)} optima, each within {max(run.seconds for run, _ in runs):.2f} s")


def threads(bench: Bench) -> None:
    """One thread and two take turns on the largest graph of the G-set."""
    def seconds(count: int) -> float:
        return bench.sdcut("solve", bench.data / "maxcut/G81.txt", "--format", "maxcut", "--threads", count).seconds
    ratios = [seconds(1) / seconds(2) for _ in range(11)]
    print(f"\nG81: two threads are {np.median(ratios):.2f} times as fast as one ({min(ratios):.2f} to {max(ratios):.2f} in 11 turns)")


def bisect(bench: Bench) -> None:
    def rows() -> Rows:
        for case in bench.cases("graphs/reference.tsv"):
            path = shutil.copy(case["path"], bench.scratch)
            ours = [bench.sdcut("bisect", path, *flags) for flags in (("--effort", 0), (), ("--exact", "--time-limit", 20))]
            metis = [bench.run("gpmetis", "-ptype=rb", "-ufactor=1", f"-ncuts={tries}", path, 2) for tries in (1, 20)]
            yield [case["path"].stem, case["best_known"], *(f"{run.report['objective']:.0f} in {run.seconds:.2f} s" for run in ours[:2]),
                   *(f"{run.report['bound'] / float(case['best_known']):.0%}" for run in ours[1:]),
                   *(re.findall(r"Edgecut: (\d+)", run.text)[0] + f" in {run.seconds:.2f} s" for run in metis)]
    table("Walshaw graphs", "graph|best known|--effort 0|default|its bound|bound in 20 s|METIS|METIS, 20 tries", rows())


def scale(bench: Bench) -> None:
    """Bisects a triangulation of random points, and cuts a random graph of mean degree 5."""
    def rows() -> Rows:
        random = np.random.default_rng(0)
        for n in (100_000, 1_000_000):
            sides = Delaunay(random.random((n, 2))).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
            for command, pairs in (("bisect", sides), ("solve", random.integers(0, n, (5 * n // 2, 2)))):
                first, second = np.divmod(np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]]) @ (n, 1)), n)
                path = write_edges(bench.scratch / "large.txt", n, first + 1, second + 1, np.ones(len(first)))
                run = bench.sdcut(command, path, "--format", "edges")
                yield [command, f"{n:,}", run.report["status"], *(f"{run.report[key]:,.0f}" for key in ("objective", "bound")),
                       f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]
    table("Large graphs", "command|vertices|status|cut|bound|s|MB", rows())


if __name__ == "__main__":
    main(__doc__, sdp, maxcut, threads, bisect, scale)
