"""The paper's experiments: its sigma table, its convergence plot, time against size and density, and its three applications."""
from pathlib import Path
from typing import Iterator

import numpy as np
import open3d
from common import Bench, main, random_graph, table, write_edges
from matplotlib.figure import Figure

SIGMAS = (0.1, 0.05, 0.01, 1e-3, 1e-4)


def graph(bench: Bench, n: int, density: float) -> tuple[object, ...]:
    path = write_edges(bench.scratch / "graph.txt", n, *random_graph(n, density))
    return "bisect", path, "--format", "edges", "--model", "paper"


def save(bench: Bench, figure: Figure, name: str) -> None:
    bench.output.mkdir(parents=True, exist_ok=True)
    figure.savefig(bench.output / name, dpi=90, bbox_inches="tight")
    print(f"\nThe plot is {Path(bench.output / name)}")


def sigma(bench: Bench) -> None:
    command, trace = graph(bench, 200, 0.5), bench.scratch / "trace.csv"
    figure = Figure((6, 4))
    axes = figure.subplots()
    rows = []
    for value in SIGMAS:
        report = bench.sdcut(*command, "--method", "dual", "--sigma", value, "--tolerance", 1e-5, "--trace", trace).report
        scaled = report["regularized"]
        rows.append([value, f"{scaled['dual']:.4f}", f"{scaled['objective']:.4f}", f"{scaled['norm']:.2f}", report["rank"],
                     report["iterations"]])
        steps = np.loadtxt(trace, delimiter=",", skiprows=1)
        axes.plot(steps[:, 0], steps[:, 4], label=f"sigma = {value:g}")
    table("The regularised optimum, n = 200", "sigma|dual|objective|norm|rank|evaluations", rows)
    axes.set(xlabel="evaluations", ylabel="dual value (scaled)", xscale="log", title="Convergence of the dual method")
    axes.legend()
    save(bench, figure, "convergence.png")


def time(bench: Bench) -> None:
    sizes, densities, methods = (600, 1000, 1400, 2000), (0.2, 0.5, 0.8), ("auto", "lowrank", "dual")
    seconds = np.zeros((len(densities), len(methods), len(sizes)))
    for d, s in np.ndindex(len(densities), len(sizes)):
        command = graph(bench, sizes[s], densities[d])
        seconds[d, :, s] = [bench.sdcut(*command, "--method", method, repeats=3).seconds for method in methods]
    table("Seconds against size and density", "density|method|" + "|".join(f"n = {n}" for n in sizes),
          ([densities[d], methods[m], *map(float, seconds[d, m])] for d, m in np.ndindex(*seconds.shape[:2])))
    figure = Figure((11, 3.4))
    for axes, density, times in zip(figure.subplots(1, 3, sharey=True), densities, seconds):
        axes.plot(sizes, times.T, "o-", label=methods)
        axes.set(xlabel="vertices", yscale="log", title=f"density {density}")
    figure.axes[0].set_ylabel("seconds, whole process")
    figure.axes[0].legend()
    save(bench, figure, "time.png")


def application_runs(bench: Bench) -> Iterator[tuple[str, float, tuple[object, ...]]]:
    """The name, the paper's sigma and the command."""
    root, random = bench.data / "scribbles", np.random.default_rng(0)
    photo = sorted((root / "images").iterdir())[0]
    yield "a Berkeley photo", 1e-2, ("segment", photo, root / "scribbles" / f"{photo.stem}-anno.png")
    for group in ("horse", "face", "car-back", "car-front"):
        yield f"co-segment {group}", 1e-4, ("cosegment", bench.data / "coseg" / group / "images")
    bunny = random.permutation(np.asarray(open3d.io.read_point_cloud(str(next(bench.data.glob("bunny/*.ply")))).points))
    for name, target, count in (("2-D", random.random((30, 2)), 15), ("3-D", random.random((30, 3)), 15), ("bunny", bunny[:50], 50)):
        np.savetxt(bench.scratch / "target.xyz", random.permutation(target))
        np.savetxt(bench.scratch / "source.xyz", 1 - target[:count] * [1, 1, -1][:target.shape[1]]
                   + random.normal(0, 0.001 * np.ptp(target), (count, target.shape[1])))
        yield f"match {name}, {count} x {len(target)}", 1e-4, ("register", "source.xyz", "target.xyz")


def applications(bench: Bench) -> None:
    """The low-rank baseline is run at ever finer tolerances, until it proves as much as the dual does, to 0.1%.

    The relaxations' own values would not compare, since each method's last X breaks the constraints in its own way.
    """
    def row(name: str, value: float, words: tuple[object, ...]) -> list[object]:
        words = (*words, "--model", "paper", "--time-limit", 120)
        dual = bench.sdcut(*words, "--method", "dual", "--sigma", value)
        goal, sign = dual.report["bound"], -1 if words[0] == "register" else 1
        for share in (4, 2, 1, 0.25):
            baseline = bench.sdcut(*words, "--method", "lowrank", "--tolerance", share * dual.report["tolerance"])
            if sign * (goal - baseline.report["bound"]) <= 0.001 * abs(goal):
                break
        cells = [cell for run in (dual, baseline) for cell in (f"{run.seconds:.2f}", f"{run.report['bound']:.5g}", run.report["rank"])]
        return [name, dual.report["status"], *cells]
    table("The paper's programs", "program|status|dual s|bound|rank|low-rank s|bound|rank",
          (row(*case) for case in application_runs(bench)))


if __name__ == "__main__":
    main(__doc__, sigma, time, applications)
