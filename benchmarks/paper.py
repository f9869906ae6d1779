"""The paper's experiments on random bisection: its sigma table, its convergence plot, and time against size and density."""
from pathlib import Path

import numpy as np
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


if __name__ == "__main__":
    main(__doc__, sigma, time)
