"""Written against the second release, whose package wrote release_2.pickle. Never change either to fit."""
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import sdcut

SUMMARY = dict(status="optimal", objective=1, bound=1, gap=0, certificate="flow", iterations=0, nodes=0)
SHARED = dict(exact=True, time_limit=60, progress=lambda now: None, seed=1, threads=1, tolerance=1e-3, max_iterations=500, sigma=None,
              method="auto", model="default")
PHOTO = np.full((60, 80, 3), 30, "u1")
PHOTO[:, :40, 2] = PHOTO[:, 40:, 1] = 200
PHOTO[16:45, 26:55] = 200, 30, 30
BLOCK = PHOTO[..., 0] == 200
MARKS = np.zeros((60, 80), int)
MARKS[30, 30:50], MARKS[5, 5:75] = 1, 2
Q = np.fromfunction(lambda i, j: (i * j * j + 3 * i + j) % 11 - 5, (12, 12))
RING = sparse.diags([1, 1, 1, 1], [1, -1, 8, -8], (9, 9), dtype=float)


def is_block(mask):
    return mask.dtype == bool and (mask != BLOCK).sum() < 30


def test_photos():
    found = sdcut.segment(photo=PHOTO, marks=MARKS, box=(23, 13, 57, 47), prior=BLOCK, area=(0.1, 0.3), must_link=[((30, 20), (50, 40))],
                          cannot_link=[((30, 20), (2, 2))], border_background=True, **SHARED)
    assert is_block(found.mask) and found.status == "optimal" and found.gap < 1e-5
    segmenter = sdcut.Segmenter(photo=PHOTO)
    assert is_block(segmenter.segment(marks=MARKS).mask) and is_block(sdcut.segment(segmenter, box=(23, 13, 57, 47)).mask)
    for labelled in (segmenter.segment_labels(marks=7 * MARKS), sdcut.segment_labels(photo=PHOTO, marks=7 * MARKS)):
        assert labelled.labels.dtype == np.uint8 and is_block(labelled.labels == 7)
    assert is_block(sdcut.matte(photo=PHOTO, mask=BLOCK)[..., 3] > 127)
    group = sdcut.cosegment(photos=[PHOTO] * 3, marks=[MARKS, None, None], boxes=[None, (23, 13, 57, 47), None], priors=[None, None, BLOCK])
    assert all(map(is_block, group.masks)) and group.absent == [] and all(0 < value <= 1 for value in group.confidences)


def test_clouds():
    points = np.array([(0, 0), (1, 0), (9, 0.5), (9, 3), (4, 7)])
    found = sdcut.register(source=points, target=2 * points[::-1] + 1, mode="sets", scale=True, init=None, up=None, voxel=None,
                           source_faces=None, target_faces=None, source_features=points, target_features=points[::-1], **SHARED)
    assert np.allclose(found.transform, [(2, 0, 1), (0, 2, 1), (0, 0, 1)]) and sorted(found.matches.sum(1)) == [4] * 5
    assert (found.aligned, found.doubt, found.scale, found.overlap) == (True, "", pytest.approx(2), 1) and found.rmse < 1e-9
    y, x = np.mgrid[:60, :60].reshape(2, -1) / 10
    ground = np.c_[x, y, np.sin(x * y / 2) * np.cos(2 * x) / 2 + np.sin(y * y) / 4]
    whole = sdcut.register_scans(scans=[ground, ground + (0.5, -0.25, 1)], up="z", voxel=0.15)
    assert whole.aligned and whole.placed == [True, True] and np.allclose(whole.transforms[1][:3, 3], (-0.5, 0.25, -1), atol=0.01)


def test_programs():
    split = sdcut.bisect(data=RING, graph=True, vertex_weights=np.ones(9), sizes=(1, 2), imbalance=0, effort=1, neighbours=3, **SHARED)
    assert (split.objective, split.bound, split.weights, split.balanced, split.labels.sum()) == (2, 2, (3, 6), True, 6)
    cut = sdcut.max_cut(weights=RING, **SHARED)
    assert (cut.objective, cut.status, set(cut.x)) == (8, "optimal", {-1, 1})
    least = sdcut.solve_qubo(q=Q, **SHARED)
    assert least.objective == least.x @ Q @ least.x == -69
    problem = sdcut.Problem(size=12, spins=True).minimize(quadratic=Q, linear=Q[0], square=Q[1], constant=3)
    problem.require(quadratic=None, linear=np.ones(12), square=None, at_most=4, equal=None, at_least=2)
    assert (problem.size, problem.spins, problem.solve(**SHARED).objective) == (12, True, -158)


@pytest.mark.parametrize("kind, names", [
    ("Segmentation", "mask"), ("Labelling", "labels"), ("Cosegmentation", "masks confidences absent"), ("Solution", "x"),
    ("Bisection", "labels weights balanced"), ("Registration", "transform matches aligned doubt scale overlap rmse"),
    ("Assembly", "transforms placed aligned")])
def test_results_are_built_by_position(kind, names):
    result = getattr(sdcut, kind)(*names.split(), **SUMMARY)
    assert isinstance(result, sdcut.Result) and all(getattr(result, name) == name for name in names.split())
    assert sdcut.Progress("relax", 1, 2, 3, 4) == sdcut.Progress(stage="relax", seconds=1, objective=2, bound=3, nodes=4)


def test_what_it_pickled_loads():
    problem, solution, segmenter, segmentation = pickle.loads(Path(__file__).with_name("release_2.pickle").read_bytes())
    assert problem.solve(exact=True).objective == solution.objective == solution.x @ Q @ solution.x and solution.x.sum() == 4
    assert is_block(segmenter.segment(MARKS).mask) and is_block(segmentation.mask) and "optimal" in repr(segmentation)
