import itertools
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import sparse

import sdcut

SOURCE = Path(__file__).resolve().parents[2]
PHOTO = np.array(Image.open(SOURCE / "datasets/segment/coffee.jpg"))[::2, ::2]
LAYER = np.array(Image.open(SOURCE / "datasets/segment/coffee-strokes.png"))[::2, ::2]
MARKS = (LAYER[..., 3] > 0) * np.where(LAYER[..., 0] > 0, 1, 2)
RANDOM = np.random.default_rng(0)
Q = RANDOM.integers(-9, 10, (10, 10))
BITS = np.array(list(itertools.product((0, 1), repeat=10)))
VALUES = np.einsum("ki,ij,kj->k", BITS, Q, BITS)
RING = sparse.diags([1, 1, 1, 1], [1, -1, 39, -39], (40, 40), dtype=float)
HARD = RANDOM.integers(-9, 10, (400, 400))


def test_any_type_or_stride_gives_the_same_mask():
    first = sdcut.segment(PHOTO, MARKS)
    assert first.status == "optimal" and first.mask.dtype == bool and first.mask[MARKS == 1].all() and not first.mask[MARKS == 2].any()
    opaque = np.dstack([PHOTO, np.full(MARKS.shape, 255, "u1")])
    for photo in (PHOTO / 255, np.asfortranarray(PHOTO, "f4"), PHOTO.astype(">u2") * 257, PHOTO.tolist(), opaque):
        assert np.array_equal(sdcut.segment(photo, MARKS.astype("f4")).mask, first.mask)
    assert np.array_equal(pickle.loads(pickle.dumps(sdcut.Segmenter(PHOTO))).segment(MARKS).mask, first.mask)


def test_the_other_calls_on_photos():
    mask = sdcut.segment(PHOTO, box=(35, 5, 245, 198)).mask
    assert (sdcut.segment(PHOTO, prior=mask).mask == mask).mean() > 0.95
    assert sdcut.segment(PHOTO, MARKS, area=(0.2, 0.21)).mask.mean() == pytest.approx(0.205, abs=0.0051)
    assert sdcut.segment(PHOTO, MARKS, cannot_link=[((9, 9), (9, 9))]).mask is None
    assert set(np.unique(sdcut.segment_labels(PHOTO, 50 * MARKS).labels)) == {50, 100}
    assert np.array_equal(sdcut.matte(PHOTO, mask).shape, (200, 300, 4))
    group = sdcut.cosegment([PHOTO, PHOTO[:, ::-1]], marks=[MARKS, None])
    assert (group.masks[0] == group.masks[1][:, ::-1]).mean() > 0.85 and len(group.confidences) == 2


def test_points_and_graphs():
    target = RANDOM.random((15, 3))
    found = sdcut.register(2 * target[::-1, [1, 2, 0]], target, scale=True)
    assert found.aligned and found.scale == pytest.approx(0.5) and (found.matches.sum(1) == 14).all() and found.transform.shape == (4, 4)
    scans = [np.frombuffer((SOURCE / f"datasets/register/scan-{name}.ply").read_bytes()[-96000:], "<f4").reshape(-1, 3) for name in "ab"]
    assert np.allclose(sdcut.register_scans(scans).transforms[1], sdcut.register(scans[1], scans[0]).transform, atol=0.02)
    for graph in (RING, RING.tocsr().astype("i1"), RING.toarray()):
        assert (sdcut.bisect(graph).objective, sdcut.max_cut(graph).objective) == (2, 40)
    assert sdcut.max_cut(sparse.coo_matrix(([True] * 4, ([0, 1, 0, 1], [1, 0, 1, 0])))).objective == 1
    labels = sdcut.bisect(np.r_[target, target + 9]).labels
    assert len(set(labels[:15])) == len(set(labels[15:])) == 1


def test_programs_agree_with_brute_force_after_pickling():
    assert sdcut.solve_qubo(Q).objective == sdcut.solve_qubo(sparse.csc_matrix(Q)).objective == VALUES.min()
    problem = sdcut.Problem(10).maximize(Q, constant=5).require(linear=np.ones(10), equal=4).require(sparse.eye(10, k=1), at_most=1)
    result = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(problem)).solve(exact=True)))
    allowed = (BITS.sum(1) == 4) & ((BITS[:, 1:] * BITS[:, :-1]).sum(1) <= 1)
    assert (result.status, result.objective, result.gap) == ("optimal", VALUES[allowed].max() + 5, 0)
    assert result.x @ Q @ result.x + 5 == result.bound
    none = problem.require(linear=np.ones(10), at_least=5).solve()
    assert none.status == "infeasible" and none.x is None


@pytest.mark.parametrize("cause, attempt", [
    ("pixels", lambda: sdcut.segment(PHOTO, MARKS[1:])), ("whole numbers", lambda: sdcut.segment(PHOTO, MARKS - 1)),
    ("channels", lambda: sdcut.segment(PHOTO.transpose(2, 0, 1), MARKS)), ("box", lambda: sdcut.segment(PHOTO, box=(1, 2))),
    ("finite", lambda: sdcut.solve_qubo([[np.nan]])), ("square", lambda: sdcut.max_cut(np.ones((2, 3)))),
    ("symmetric", lambda: sdcut.max_cut(Q)), ("graph=False", lambda: sdcut.bisect(Q)), ("real", lambda: sdcut.solve_qubo([[1j]])),
    ("time limit", lambda: sdcut.solve_qubo(Q, time_limit=-1)), ("method", lambda: sdcut.solve_qubo(Q, method="best")),
    ("time limit", lambda: sdcut.solve_qubo(Q, time_limit="5")), ("progress", lambda: sdcut.solve_qubo(Q, progress=3)),
    ("one photo", lambda: sdcut.cosegment(PHOTO)), ("masked", lambda: sdcut.solve_qubo(np.ma.masked_less(Q, 0))),
    ("shape", lambda: sdcut.Problem(3).minimize(Q)), ("collinear", lambda: sdcut.register([(0, 0), (1, 1), (2, 2)], Q[:, :2]))])
def test_bad_input_raises_value_error_with_the_cause(cause, attempt):
    with pytest.raises(ValueError, match=cause):
        attempt()


def test_progress_can_stop_a_run_or_fail_it():
    assert sdcut.solve_qubo(HARD, progress=lambda _: np.False_).status == "interrupted"
    assert sdcut.solve_qubo(HARD, progress=lambda _: None).status == "converged"
    assert sdcut.solve_qubo(HARD, progress=lambda _: np.zeros(2)).status == "converged"
    result = sdcut.solve_qubo(HARD, exact=True, progress=lambda now: now.stage != "branch")
    assert result.status == "interrupted" and result.bound < result.objective
    with pytest.raises(ZeroDivisionError):
        sdcut.solve_qubo(HARD, exact=True, progress=lambda now: 1 / 0)


def test_another_thread_runs_during_a_solve_and_ctrl_c_ends_it():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell starts a background job with SIGINT ignored.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        sdcut.solve_qubo(HARD, exact=True)


def test_a_fork_gives_the_same_answer_beside_numpy():
    np.linalg.eigh(HARD @ HARD.T)
    first = sdcut.solve_qubo(HARD, threads=2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(sdcut.solve_qubo, (HARD,), {"threads": 2}).get(120).x, first.x)


def test_it_leaves_opencv_as_it_was():
    cv2 = pytest.importorskip("cv2")
    threads = cv2.getNumThreads()
    assert sdcut.segment(cv2.GaussianBlur(PHOTO, (3, 3), 0), MARKS).status == "optimal" and cv2.getNumThreads() == threads


def test_the_example_segments_a_folder_on_a_local_dask_cluster(tmp_path):
    pytest.importorskip("distributed")
    for name, (folder, array) in itertools.product("ab", (("photos", PHOTO), ("marks", MARKS))):
        (tmp_path / folder).mkdir(exist_ok=True)
        Image.fromarray(array.astype("u1")).save(tmp_path / folder / f"{name}.png")
    subprocess.run([sys.executable, SOURCE / "python/examples/dask_folder.py", "photos", "marks", "out"], cwd=tmp_path, check=True)
    assert np.array_equal(np.array(Image.open(tmp_path / "out/b.mask.png")), sdcut.segment(PHOTO, MARKS).mask)


def test_without_weights_the_default_says_so_and_the_pretrained_model_fails(tmp_path):
    with pytest.warns(UserWarning, match="fast model runs"):
        found = sdcut.segment(PHOTO, points=[(140, 120)])
    assert found.model == "fast" and found.mask[120, 140] and np.isnan(found.confidence)
    objects = sdcut.segment_objects(PHOTO, [{"box": (85, 5, 210, 150)}, {"points": [(180, 143)]}], model="fast")
    assert objects.labels[75, 145] == 1 and objects.labels[143, 180] == 2 and objects.labels[5, 5] == 0
    with pytest.raises(sdcut.WeightsError, match="choose the fast model"):
        sdcut.segment(PHOTO, MARKS, model="pretrained")
    with pytest.raises(ValueError, match=f"{tmp_path}: has no sam2.1"):
        sdcut.segment(PHOTO, MARKS, weights=tmp_path)


@pytest.mark.parametrize("cause, options", [
    ("outside", dict(points=[(300, 5)])), ("for each point", dict(points=[(3, 5)], point_labels=[2])),
    ("fractions", dict(points=[(0.3, 0.5)])), ("foreground", dict(points=[(3, 5)], point_labels=[0])),
    ("contradicts", dict(points=[(3, 5), (3, 5)], point_labels=[1, 0])), ("extent", dict(points=[(3, 5)], extent="all"))])
def test_bad_clicks_are_refused(cause, options):
    with pytest.raises(ValueError, match=cause):
        sdcut.segment(PHOTO, model="fast", **options)


def test_gaps_starts_and_the_feasibility_tolerance():
    q = np.random.default_rng(0).normal(size=(90, 90))
    near = sdcut.solve_qubo(q, gap=0.02)
    assert near.status == "gap_limit" and near.gap <= 0.02 and sdcut.solve_qubo(q, node_limit=0).status == "node_limit"
    assert sdcut.solve_qubo(q, start=near.x, max_iterations=1).objective <= near.objective
    for weight, limit in ((0.1, 0.3), (100.3, 300.9)):
        problem = sdcut.Problem(6).maximize(linear=np.arange(1, 7)).require(linear=np.full(6, weight, np.float32), equal=limit)
        assert problem.solve(exact=True).objective == 15
    thirds = sdcut.Problem(3).require(linear=np.full(3, 0.333), equal=1)
    assert (thirds.solve().status, thirds.solve(feasibility_tolerance=0.01).status) == ("infeasible", "optimal")
