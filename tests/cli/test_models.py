"""Models with integers and slacks, in each format, and Markov fields. Each must give the value that brute force does."""
import itertools
import lzma

import numpy as np
import pytest

# Maximise 3 a + 2 n - n^2 / 2 + 4 a b - b + 7 with 1 <= a + b + n <= 4 and a b + n <= 3, for a whole n from -2 to 5.
BEST = max(3 * a + 2 * n - n * n / 2 + 4 * a * b - b + 7 for a, b, n in itertools.product((0, 1), (0, 1), range(-2, 6))
           if 1 <= a + b + n <= 4 and a * b + n <= 3)
LP = """Maximize
 obj: 3 a + 2 n - b + 7 ONE_VAR_CONSTANT + [ 8 a * b - n ^ 2 ] / 2
Subject To
 range: a + b + n - Rgrange = 1
 q: n + [ a * b ] <= 3
 c_e_ONE_VAR_CONSTANT: ONE_VAR_CONSTANT = 1.0
Bounds
 0 <= Rgrange <= 3
 -2 <= n <= 5
Binaries
 a b
Generals
 n
End
"""
MPS = """NAME example
OBJSENSE
    MAX
ROWS
 N obj
 G range
 L q
COLUMNS
    MARKER 'MARKER' 'INTORG'
    a obj 3 range 1
    b obj -1 range 1
    n obj 2 range 1
    n q 1
    MARKER 'MARKER' 'INTEND'
RHS
    rhs obj -7 range 1
    rhs q 3
RANGES
    rng range 3
BOUNDS
 LO bnd n -2
 UP bnd n 5
QUADOBJ
    a b 4
    n n -1
QCMATRIX q
    a b 0.5
    b a 0.5
ENDATA
"""
QPLIB = "\n".join("example|QIQ|maximize|3 # variables|2|2|2 1 8|3 3 -1|3|2|2 -1|3 2|7|1|2 2 1 2|4|1 1 1|1 2 1|1 3 1|2 3 1|"
                  "1.79769313486232E+308|"
                  "1|1|2 -1.79769313486232E+308|4|1|2 3|0|1|3 -2|1|1|3 5|0|0|0|0|0|0|3|1 a|2 b|3 n|0|".split("|"))
MODELS = {"m.lp": LP, "m.mps": MPS, "m.txt": MPS.replace("QUADOBJ\n", "QMATRIX\n    b a 4\n"), "m.qplib": QPLIB,
          "m.mps.xz": lzma.compress(MPS.encode())}


def solution(run):
    return {name: int(value) for name, value in map(str.split, (run.out / "solution.sol").read_text().splitlines())}


@pytest.mark.parametrize("name", MODELS)
def test_every_format_gives_the_same_answer_and_takes_it_as_a_start(run, name):
    model = run.file(name, MODELS[name])
    report = run("solve", model, "--exact")
    assert (report["status"], report["objective"], [solution(run)[name] for name in "abn"]) == ("optimal", BEST, [1, 1, 2])
    assert run("solve", model, "--start", run.out / "solution.sol")["objective"] == BEST


def lp(objective, rows, rest=""):
    return f"Maximize\n obj: {objective}\nSubject To\n{rows}\nBinaries\n a b c\n{rest}\nEnd\n"


@pytest.mark.parametrize("text, best, values", [
    (lp("3 a + 2 b + c", " a + b + c + s = 2", "Generals\n s"), 5, {"s": 0}),
    (lp("3 a + 2 b + c + 2.5 s", " a + b + c + s = 3", "Generals\n s"), 8, {"s": 2}),
    (lp("3 a + 2 b + c", " a + b + c + 2 s = 4", "Generals\n s"), 5, {"s": 1}),
    (lp("t", " a + b + c <= 2\n t - a + [ -3 a * b - 2 b * c ] <= 0"), 4, {"c": 0}),
    (lp("t + 2 c", " t - a + 2 c <= 0"), 1, {"c": 0}),
    (lp("3 a + 2 b + c", "", "SOS\n s1: S1:: a:1 b:2 c:3"), 3, {}),
    (lp("3 a + b + 2 c", "", "SOS\n S2:: a:1 c:3 b:2"), 4, {"b": 1}),
    (lp("a + b", "Lazy Constraints 3\n - a - b >= -1"), 1, {}),
    (lp("n - a", " a = 0 -> n <= 2\n n + b <= 9", "Generals\n n"), 8, {"n": 9}),
])
def test_slacks_carriers_and_ordered_sets(run, text, best, values):
    assert run("solve", run.file("m.lp", text), "--exact")["objective"] == best
    assert values.items() <= solution(run).items()


@pytest.mark.parametrize("name, text, message", [
    ("m.lp", lp("a - t", " t - a - b >= -1"), "'t' is continuous"),
    ("m.lp", lp("n", " n - a >= 0", "Generals\n n"), "needs bounds"),
    ("m.lp", lp("a", "\\ [xor] <odd>: xor(<a>,<b>) = 1"), "m.lp:4: this comment holds a constraint"),
    ("m.mps", MPS.replace("ENDATA\n", ""), "cut off"),
    ("m.mps", MPS.replace("n q 1", "n p 1"), "m.mps:13: the section ROWS has no 'p'"),
    ("m.mps", MPS.replace("    n n -1", "    b a 4"), "call it QMATRIX"),
    ("m.qplib", QPLIB[:60], "cut off"),
    ("m.lp.xz", lzma.compress(LP.encode())[:-9], "cut off or damaged"),
    ("f.uai", "MARKOV 3 2 2 2 1 3 0 1 2 8 1 1 1 1 1 1 1 1", "only pairwise"),
    ("f.uai", "MARKOV\n1\n2\n1\n1 0\n2\n-1 0.5", "f.uai:7: a factor has a negative value"),
    ("f.uai", "MARKOV\n1\n2\n1\n1 0\n3\n1 1 1", "labels make 2"),
])
def test_what_cannot_be_read_rightly_is_refused(run, name, text, message):
    run.refuses(message, "solve", run.file(name, text))


def test_a_field_with_forbidden_pairs(run):
    random, sizes = np.random.default_rng(0), (3, 2, 4, 3, 5)
    scopes = [(k,) for k in range(5)] + [(b, a) if a % 2 else (a, b) for a, b in itertools.combinations(range(5), 2)]
    tables = [random.random([sizes[v] for v in scope]).round(3) * (random.random([sizes[v] for v in scope]) > 0.1) for scope in scopes]
    lines = [["MARKOV"], [5], sizes, [len(scopes)], *([len(scope), *scope] for scope in scopes), *([t.size, *t.ravel()] for t in tables)]
    chances = {x: np.prod([table[tuple(x[v] for v in scope)] for scope, table in zip(scopes, tables)]) for x in np.ndindex(sizes)}
    report = run("solve", run.file("f.uai", "\n".join(" ".join(map(str, line)) for line in lines)), "--exact")
    assert tuple(np.loadtxt(run.out / "labels.txt", int)) == max(chances, key=chances.get)
    assert report["status"] == "optimal" and report["objective"] == pytest.approx(-np.log(max(chances.values())))
    assert run("solve", run.file("none.uai", "MARKOV 2 2 2 1 2 0 1 4 0 0 0 0"), "--exact", status=3)["status"] == "infeasible"
