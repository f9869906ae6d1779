"""Graphs, QUBOs and LP files as other tools save them. Each must give the value that brute force does."""
import gzip
import io
import itertools

import numpy as np
import pytest
from conftest import SDCUT, call

RANDOM = np.random.default_rng(0)
Q = np.triu(RANDOM.integers(-9, 10, (8, 8)) | 1)
BITS = np.array(list(itertools.product((0, 1), repeat=8)))
VALUES = np.einsum("ki,ij,kj->k", BITS, Q, BITS)
TRIPLES = [(i, j, Q[i, j]) for i, j in np.argwhere(Q)]
# Two cliques of five, and one edge between them.
EDGES = [(i + base, j + base) for base in (0, 5) for i, j in itertools.combinations(range(5), 2)] + [(0, 9)]
ADJACENCY = np.zeros((10, 10), int)
ADJACENCY[tuple(np.transpose(EDGES))] = 1
ADJACENCY += ADJACENCY.T


def rows(pattern, items):
    return "".join(pattern.format(*item) + "\n" for item in items)


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


SNAP = "# Undirected graph\n# FromNodeId\tToNodeId\n" + rows("{}\t{}", EDGES)
GRAPHS = {
    "snap.txt": SNAP,
    "snap.txt.gz": gzip.compress(SNAP.encode()),
    "dimacs.col": f"c two cliques\np edge 10 {len(EDGES)}\n" + rows("e {} {}", np.add(EDGES, 1)),
    "named.csv": "source,target\n" + rows("town {},town {}", EDGES),
    "adjacency.csv": rows(",".join(["{}"] * 10), ADJACENCY),
    "adjacency.npy": npy(ADJACENCY),
}
QUBOS = {
    "q.qubo": f"c remark\np qubo 0 8 8 {len(TRIPLES) - 8}\n" + rows("{} {} {}", TRIPLES),
    "q.coo": "# vartype=BINARY\n" + rows("{} {} {}", TRIPLES),
    "q.csv": "i,j,Q\n" + rows("{},{},{}", TRIPLES),
    "dense.txt": rows(" ".join(["{}"] * 8), Q),
    "dense.npy": npy(np.asfortranarray(Q, ">f4")),
    "both.txt": "8 64\n" + rows("{} {} {}", [(i + 1, j + 1, (Q + Q.T)[i, j] / 2) for i in range(8) for j in range(8)]),
    "q.mtx": f"%%MatrixMarket matrix coordinate integer general\n8 8 {len(TRIPLES)}\n" + rows("{} {} {}", np.add(TRIPLES, (1, 1, 0))),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_every_form_of_a_graph_gives_its_cut(run, name):
    report = run("bisect", run.file(name, GRAPHS[name]))
    assert (report["objective"], report["status"], report["sides"]) == (1, "optimal", [5, 5])


def test_vertex_names_come_back(run):
    run("bisect", run.file("named.csv", GRAPHS["named.csv"]))
    sides = dict(line.replace('"', "").split(",") for line in (run.out / "labels.csv").read_text().splitlines()[1:])
    assert sides["town 0"] == sides["town 4"] != sides["town 9"]


@pytest.mark.parametrize("name", QUBOS)
def test_every_form_of_a_qubo_gives_its_optimum(run, name):
    assert run("solve", run.file(name, QUBOS[name]), "--format", "qubo")["objective"] == VALUES.min()
    x = np.loadtxt(run.out / "labels.txt")
    assert x @ Q @ x == VALUES.min()


def test_an_offset_counts_and_or_library_maximises(run):
    assert run("solve", run.file("q.qubo", "c offset 100\n" + QUBOS["q.qubo"]))["objective"] == VALUES.min() + 100
    library = "2\n1 1\n1 1 5\n2 3\n1 1 3\n1 2 -4\n2 2 2\n"
    run.refuses("--instance", "solve", run.file("bqp.txt", library))
    assert run("solve", run.file("bqp.txt", library), "--instance", 2)["objective"] == 3


def test_what_could_be_a_graph_or_a_qubo_is_refused(run):
    run.refuses("--format qubo", "solve", run.file("q.mtx", QUBOS["q.mtx"]))


def test_an_imbalance_that_cannot_be_met_is_said(run):
    report = run("bisect", run.file("heavy.graph", "4 3 10\n10 2\n1 1 3\n1 2 4\n1 3\n"), "--imbalance", 0.03, status=3)
    assert sorted(report["sides"]) == [3, 10] and (run.out / "labels.txt").exists()


@pytest.mark.parametrize("name, content, kind", [("a.e57", b"ASTM-E57" + bytes(60), "E57"), ("a.vtk", "# vtk DataFile Version 3\n", "VTK"),
                                                 ("a.ptx", "2\n2\n0 0 0\n", "PTX"), ("cut.txt.gz", GRAPHS["snap.txt.gz"][:40], "cut off")])
def test_a_kind_that_is_not_read_is_named(run, name, content, kind):
    run.refuses(kind, "bisect", run.file(name, content))


def lp(constraints, kinds="Binary\n " + " ".join(f"x{i}" for i in range(8))):
    products = " ".join(f"{2 * q:+d} x{i} * x{j}" if i != j else f"{2 * q:+d} x{i} ^ 2" for i, j, q in TRIPLES)
    return f"\\ A comment\nMinimize\n obj: [ {products} ] / 2\nSubject To\n{constraints}\n{kinds}\nEnd\n"


@pytest.mark.parametrize("options", [(), ("--exact",)])
def test_an_lp_file_is_solved_within_its_constraints(run, options):
    text = lp(" c1: x0 + x1 + x2 + x3 = 2\n c2: 3 x4 + 4 x5 + 1e13 x6 <= 5\n q: [ x0 * x7 + x1 * x7 ] >= 1")
    allowed = (BITS[:, :4].sum(1) == 2) & (BITS[:, 4:7] @ (3, 4, 1e13) <= 5) & (BITS[:, :2].sum(1) * BITS[:, 7] >= 1)
    report = run("solve", run.file("model.lp", text), *options)
    assert (report["status"], report["objective"]) == ("optimal", VALUES[allowed].min()) and "nodes" in report
    solution = dict(line.split() for line in (run.out / "solution.sol").read_text().splitlines())
    assert allowed[int("".join(solution[f"x{i}"] for i in range(8)), 2)]


def test_an_infeasible_lp_file_has_no_solution(run):
    assert run("solve", run.file("model.lp", lp(" c1: x0 + x1 >= 3")), "--exact", status=3)["status"] == "infeasible"
    assert not (run.out / "solution.sol").exists()


def test_a_variable_that_is_not_binary_is_refused_by_name_and_line(run):
    run.refuses("model.lp:5", "solve", run.file("model.lp", lp(" c1: x0 + level >= 1\n c2: x1 + level <= 1.5")))
    assert "level" in run.done.stderr


def spin_glass(run, n=90):
    signs = np.random.default_rng(0).choice([-1, 1], n * n)
    edges = [f"{i + 1} {j + 1} {signs[i * n + j]}\n" for i in range(n) for j in range(i)]
    return run.file("glass.txt", f"{n} {len(edges)}\n" + "".join(edges))


def test_a_gap_or_a_node_limit_ends_the_search_and_a_start_is_kept(run):
    glass = spin_glass(run)
    near = run("solve", glass, "--gap=0.05")
    assert near["status"] == "gap_limit" and 0 < near["gap"] <= 0.05
    start = run.out / "labels.txt"
    assert run("solve", glass, "--node-limit=0")["status"] == "node_limit"
    assert run("solve", glass, "--start", start, "--effort=0", "--max-iterations=1")["objective"] >= near["objective"]
    run.refuses("short.txt: has 2 labels, but the problem has 90", "solve", glass, "--start", run.file("short.txt", "0\n1\n"))


def test_the_feasibility_tolerance_and_a_named_start(run):
    lp = run.file("thirds.lp", "Maximize\n obj: a + 2 b + 3 c + 4 d\nSubject To\n mean: " + " + ".join(f"0.3333 {x}" for x in "abcd")
                  + " = 1\nBinary\n a b c d\nEnd\n")
    assert run("solve", lp, status=3)["status"] == "infeasible"
    assert run("solve", lp, "--feasibility-tolerance=0.001", "--start", run.file("s.sol", "d 1\nc 1\nb 0\na 1\n"))["objective"] == 9
    run.refuses("s.sol:1: the problem has no variable", "solve", lp, "--start", run.file("s.sol", "e 1\n"))


@pytest.mark.parametrize("closing", ["2>&-", "2>/dev/full"])
def test_a_closed_standard_error_costs_no_result(run, closing):
    done = call("sh", "-c", f'"$@" {closing}', "sh", SDCUT, "solve", spin_glass(run, 20), "-o", run.folder / "out")
    assert done.returncode == 0 and done.stdout.splitlines()[1].startswith("gap ")
    assert set((run.folder / "out/labels.txt").read_text().split()) == {"0", "1"}


def test_an_odd_split_that_is_as_even_as_can_be_is_balanced(run):
    assert run("bisect", spin_glass(run, 7), "--format=edges")["balanced"]
