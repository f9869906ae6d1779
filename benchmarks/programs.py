"""Proofs of public programs: QPLIB's QUBOs and constrained programs, knapsacks, QUBOs with fines, and Markov fields."""
import gzip
from typing import Any, Iterator

from common import Bench, Run, main, table


def attempts(bench: Bench, kind: str, seconds: float) -> Iterator[tuple[dict[str, Any], Run]]:
    for case in bench.cases("programs/reference.tsv"):
        if case["kind"] == kind:
            yield case, bench.sdcut("solve", case["path"], "--exact", "--time-limit", seconds)


def outcome(case: dict[str, Any], run: Run) -> list[object]:
    report = run.report
    return [case["file"].split(".")[0], case["best"], f"{report['objective']:.10g}",
            "proved" if report["status"] == "optimal" else f"{report['gap']:.2%}", run.seconds]


def qubos(bench: Bench) -> None:
    table("Mittelmann's QUBOs, in 120 s", "file|best known|answer|gap|s|QuBowl's stated s",
          ([*outcome(case, run), case["peer"]] for case, run in attempts(bench, "qubo", 120)))


def constrained(bench: Bench) -> None:
    for title, kind, seconds in (("QPLIB's constrained programs", "constrained", 15), ("Quadratic knapsacks", "knapsack", 2),
                                 ("QUBOs with fines", "penalty", 15)):
        table(f"{title}, in {seconds} s", "file|best known|answer|gap|s", (outcome(*attempt) for attempt in attempts(bench, kind, seconds)))


def fields(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        for path in sorted(bench.data.glob("fields/*.uai.gz")):
            (bench.scratch / "field.uai").write_bytes(gzip.decompress(path.read_bytes()))
            ours = bench.sdcut("solve", "field.uai", "--exact", "--time-limit", 10)
            peer = bench.run("toulbar2", "field.uai", "-timer=10")
            energy = float(peer.text.rsplit("energy:", 1)[1].split()[0])
            yield [path.name.split(".")[0], f"{ours.report['objective']:.2f}", ours.report["status"], ours.seconds,
                   f"{energy:.2f}", "optimal" if "Optimum" in peer.text else "time_limit", peer.seconds]
    table("Markov fields, in 10 s", "field|energy|status|s|toulbar2's energy|its status|its s", rows())


if __name__ == "__main__":
    main(__doc__, qubos, constrained, fields)
