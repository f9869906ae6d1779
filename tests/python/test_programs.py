"""Programs as people type them, model files, fields and matchings."""
import inspect
import itertools
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import sparse

import sdcut

RANDOM = np.random.default_rng(0)
Q, C, A = RANDOM.integers(-9, 10, (8, 8)), RANDOM.integers(-9, 10, 8), RANDOM.integers(-2, 5, (3, 8))


@pytest.mark.parametrize("matrix", [np.asarray, sparse.csr_matrix, sparse.coo_array])
@pytest.mark.parametrize("spins", [False, True])
def test_expressions_and_the_file_that_they_make(tmp_path, matrix, spins):
    every = np.array(list(itertools.product((-1 if spins else 0, 1), repeat=8)))
    squares = np.einsum("ki,ij,kj->k", every, Q, every)
    best = (squares - 2 * every @ C + 1)[(every @ A.T <= (4, 5, 3)).all(1) & (every.sum(1) >= 2) & (squares >= -9)].min()
    problem = sdcut.Problem(8, spins=spins)
    x = problem.x
    problem.minimize(x @ matrix(Q) @ x - 2 * (C @ x) + 1).require(matrix(A) @ x <= (4, 5, 3)).require(x.sum() >= 2).require(x @ Q @ x >= -9)
    found = pickle.loads(pickle.dumps(problem)).solve(exact=True, effort=2)
    assert (found.status, found.objective) == ("optimal", best) and 0 < found.seconds < 60
    problem.write(tmp_path / "m.lp")
    again = sdcut.Problem.read(tmp_path / "m.lp").solve(exact=True)
    assert again.objective == best and list(again.values) == [f"x{k}" for k in range(8)]


def test_rows_by_keyword_and_bad_rows():
    problem = sdcut.Problem(3).maximize(linear=[1, 2, 4])
    assert problem.require(linear=sparse.csr_matrix([[1, 1, 0], [0, 1, 1]]), at_most=1, at_least=[1, 0]).solve().objective == 5
    for wrong in (lambda: A @ problem.x, lambda: np.eye(3) @ problem.x <= (1, 2), lambda: 0 <= problem.x.sum() <= 1):
        with pytest.raises(ValueError):
            wrong()


def test_a_model_with_an_integer_and_bad_files(tmp_path):
    (tmp_path / "m.lp").write_text("Maximize\n 2 n + a\nSubject To\n n + 3 a <= 6\nBinary\n a\nGeneral\n n\nEnd\n")
    assert sdcut.Problem.read(tmp_path / "m.lp").solve().values == {"n": 6, "a": 0}
    (tmp_path / "cut.lp").write_text("Maximize\n 2 n +")
    with pytest.raises(ValueError, match="cut.lp:2"):
        sdcut.Problem.read(tmp_path / "cut.lp")
    with pytest.raises(FileNotFoundError):
        sdcut.Problem.read(tmp_path / "none.lp")


def test_dicts_as_dimod_has_them():
    found = sdcut.solve_qubo({("b", "b"): -2, ("a", "a"): -1, ("a", "b"): 2, ("b", "a"): 1})
    assert (found.objective, found.values) == (-2, {"a": 0, "b": 1})
    found = sdcut.solve_ising({"s": 1}, {("s", 7): 2})
    assert (found.objective, found.values) == (-3, {"s": -1, 7: 1})
    assert sdcut.solve_ising([1, 0], [[0, 2], [0, 0]]).x.tolist() == [-1, 1]


def test_a_field_with_ragged_labels_and_a_forbidden_pair():
    found = sdcut.solve_field([[0, 1], [0, 2, 5]], [(0, 1)], [[[np.inf, 0.5, 0], [9, 9, 0]]], weights=[2], exact=True)
    assert (found.status, found.objective, found.labels.tolist()) == ("optimal", 3, [0, 1])
    with pytest.raises(ValueError, match="a row for each label"):
        sdcut.solve_field(np.zeros((2, 3)), [(0, 1)], np.zeros((2, 2)))


def test_a_graph_is_found_within_a_larger_one():
    large = np.triu(RANDOM.random((12, 12)), 1)
    large += large.T
    rows = RANDOM.permutation(12)[:9]
    affinity = np.kron(large, np.ones((9, 9))) - np.kron(np.ones((12, 12)), large[np.ix_(rows, rows)])
    found = sdcut.match_graphs(sparse.csr_matrix(np.abs(affinity) < 0.02), 9, 12)
    assert found.targets.tolist() == rows.tolist() and found.matrix.shape == (9, 12) and found.bound < 1.1 * found.objective


def test_the_restoration_example(tmp_path):
    clean = np.kron(RANDOM.integers(0, 16, (4, 4)) * 17, np.ones((10, 10)))
    noisy = np.clip(clean + RANDOM.normal(0, 25, clean.shape), 0, 255)
    Image.fromarray(noisy.astype(np.uint8)).save(tmp_path / "noisy.png")
    example = Path(os.environ["SDCUT_SOURCE"], "python/examples/restore.py")
    subprocess.run([sys.executable, example, tmp_path / "noisy.png", tmp_path / "restored.png"], check=True)
    assert np.abs(np.asarray(Image.open(tmp_path / "restored.png")) - clean).mean() < np.abs(noisy - clean).mean() / 3


def test_registration_takes_files_and_matches_and_gives_its_evidence():
    scans = [Path(os.environ["SDCUT_SOURCE"], f"datasets/register/scan-{side}.ply") for side in "ab"]
    found = sdcut.register(*scans)
    assert found.aligned and found.evidence.agreement > 0.8 and np.linalg.eigvalsh(found.covariance).min() > 0
    site = sdcut.register_scans([*scans, RANDOM.random((3000, 3))])
    assert site.groups == [0, 0, 1] and np.isnan(site.poses[2]).all() and site.reasons[2] and site.links[0].used
    points = RANDOM.random((9, 3))
    found = sdcut.register(points, points + 1, matches=[(k, k) for k in range(8)] + [(8, 0)], noise=0.01)
    assert found.aligned and found.residuals[:, 3].tolist() == [1] * 8 + [0]


def test_what_would_be_misread_is_converted_or_refused():
    path = Path(os.environ["SDCUT_SOURCE"], "datasets/segment/coffee.jpg")
    picture = Image.open(path)
    mask = np.pad(np.ones((200, 200), int), ((100, 100), (200, 200)))
    for photo in (path, picture.quantize(), picture.convert("CMYK")):
        assert np.abs(sdcut.matte(photo, mask)[200, 300, :3] - np.asarray(picture)[200, 300].astype(int)).max() < 25
    for prior in (15 * mask, 12.0 * mask[None] - 6):
        assert (sdcut.matte(picture, prior)[..., 3] > 127).mean() == pytest.approx(mask.mean(), rel=0.1)
    with pytest.raises(ValueError, match="classes"):
        sdcut.segment(picture, prior=mask + 1, model="fast")
    with pytest.raises(ValueError, match="adjacency"):
        sdcut.bisect([[(k - 1) % 8, (k + 1) % 8] for k in range(8)])
    assert "_SupportsArray" not in str(inspect.signature(sdcut.segment))


@pytest.mark.parametrize("options", ["", ", progress=id"])
def test_python_exits_while_a_daemon_thread_solves(options):
    script = (f"import threading, time, numpy, sdcut\ndef loop():\n    while True: sdcut.max_cut(numpy.ones((12, 12)){options})\n"
              "threading.Thread(target=loop, daemon=True).start(); time.sleep(0.1)")
    assert [subprocess.run([sys.executable, "-c", script]).returncode for _ in range(3)] == [0, 0, 0]
