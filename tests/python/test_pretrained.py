import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import sdcut

ROOT = Path(__file__).resolve().parents[2]
PHOTO = np.array(Image.open(ROOT / "datasets/segment/coffee.jpg"))
POINTS, SIDES = [(235, 240), (130, 270), (290, 150), (360, 285), (420, 330)], [1, 1, 0, 0, 1]


@pytest.fixture(autouse=True)
def cached(weights, monkeypatch):
    monkeypatch.setenv("HF_HUB_CACHE", weights)


def test_one_click_gives_an_object_and_its_other_readings():
    found = pickle.loads(pickle.dumps(sdcut.segment(PHOTO, points=[(290, 150)])))
    assert (found.model, found.status, found.gap) == ("pretrained", "optimal", 0) and 0.3 < found.confidence < 1
    assert found.mask[150, 290] and not found.mask[30, 30] and found.alternatives
    for other in found.alternatives:
        assert other.mask[150, 290] and (other.mask.sum() > found.mask.sum()) == (other.extent == "group")
        assert np.array_equal(sdcut.segment(PHOTO, points=[(290, 150)], extent=other.extent).mask, other.mask)


def test_a_mask_depends_on_the_clicks_alone():
    segmenter = sdcut.Segmenter(PHOTO)

    def mask(count, **options):
        return segmenter.segment(points=POINTS[:count], point_labels=SIDES[:count], **options).mask
    masks = [mask(count) for count in range(1, 6)]
    assert all(masks[-1][y, x] == side for (x, y), side in zip(POINTS, SIDES)) and not np.array_equal(masks[1], masks[4])
    segmenter.segment(box=(70, 10, 490, 396))
    with ThreadPoolExecutor(3) as pool:
        assert all(map(np.array_equal, pool.map(mask, (5, 2, 4, 1)), (masks[4], masks[1], masks[3], masks[0])))
    assert np.array_equal(sdcut.segment(PHOTO, points=POINTS, point_labels=SIDES, threads=1).mask, masks[4])


def test_a_click_after_a_stroke_gives_what_both_give_at_once():
    marks, segmenter = np.zeros((400, 600), "u1"), sdcut.Segmenter(PHOTO)
    marks[230:238, 230:330] = 1
    segmenter.segment(marks)
    marks[276:284, 126:134] = 2
    click = dict(points=[(130, 280)], point_labels=[0])
    assert np.array_equal(segmenter.segment(marks, **click).mask, sdcut.segment(PHOTO, marks, **click).mask)


def test_any_clicks_are_obeyed():
    segmenter, random = sdcut.Segmenter(PHOTO), np.random.default_rng(0)
    for _ in range(8):
        points, sides = random.integers((600, 400), size=(6, 2)), [1, *random.integers(2, size=5)]
        found = segmenter.segment(points=points, point_labels=sides)
        assert found.status == "optimal"
        for (x, y), side in zip(points, sides):  # A dot would have no company.
            assert found.mask[y, x] == side and (found.mask[max(y - 4, 0):y + 5, max(x - 4, 0):x + 5] == side).sum() >= 12


def test_objects_do_not_overlap_and_keep_their_clicks():
    found = sdcut.segment_objects(PHOTO, [{"box": (70, 10, 490, 396)}, {"points": [(360, 285)]}, {"points": [(290, 150)]}])
    assert found.status == "optimal" and len(found.confidences) == 3
    assert [found.labels[y, x] for x, y in ((130, 270), (360, 285), (290, 150), (30, 30))] == [1, 2, 3, 0]
    assert (found.labels == 2).sum() > 2000 and (found.labels == 3).sum() > 5000


def test_a_fork_gives_the_same_mask():
    first = sdcut.segment(PHOTO, points=POINTS[:1]).mask
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(sdcut.segment, (PHOTO,), {"points": POINTS[:1]}).get(300).mask, first)


@pytest.mark.parametrize("shape", [(1, 1), (2, 300), (300, 3), (17, 9)])
def test_tiny_and_narrow_photos(shape):
    assert sdcut.segment(np.resize(PHOTO, (*shape, 3)), points=[(0, 0)]).mask[0, 0]


CUPS = [np.array(Image.open(path)) for path in sorted((ROOT / "datasets/cosegment").iterdir())[:2]]


def test_features_that_were_computed_apart_give_the_same_masks():
    features = [sdcut.encode_photo(cup) for cup in CUPS]
    found, plain = sdcut.cosegment(CUPS, features=features, cache=False), sdcut.cosegment(CUPS)
    assert found.model == "pretrained" and all(map(np.array_equal, found.masks, plain.masks)) and found.confidences == plain.confidences
    for wrong in (features[::-1], [features[0][:-9], None]):
        with pytest.raises(ValueError, match="photo 0: the features are damaged, or are not those of this photo"):
            sdcut.cosegment(CUPS, features=wrong)


def test_clicks_and_labels_in_a_group():
    assert not sdcut.cosegment(CUPS, clicks=[{"points": [(100, 160), (150, 100)], "point_labels": [1, 0]}, None]).masks[0][100, 150]
    marks = np.zeros(CUPS[0].shape[:2], "u1")
    marks[10:14, 10:300], marks[70:180, 148:152] = 9, 200
    labels = sdcut.cosegment_labels(CUPS, [marks, None]).labels
    assert (labels[0] == marks)[marks > 0].all() and (labels[1][140, 200], labels[1][20, 20]) == (200, 9)


def test_a_group_of_tiny_and_narrow_photos():
    shapes = [(1, 1), (2, 300), (17, 9)]
    assert [mask.shape for mask in sdcut.cosegment([np.resize(PHOTO, (*shape, 3)) for shape in shapes]).masks] == shapes


def test_the_example_encodes_a_group_on_a_local_dask_cluster(tmp_path):
    pytest.importorskip("distributed")
    (tmp_path / "photos").mkdir()
    for k, cup in enumerate(CUPS):
        Image.fromarray(cup).save(tmp_path / f"photos/{k}.png")
    subprocess.run([sys.executable, ROOT / "python/examples/dask_group.py", "photos", "out"], cwd=tmp_path, check=True)
    assert np.array_equal(np.array(Image.open(tmp_path / "out/1.mask.png")), sdcut.cosegment(CUPS).masks[1])
