"""`sdcut export`, read back as trainers read it."""
import json
import shutil

import cv2
import numpy as np
import pytest
from conftest import EXAMPLES, outside_tool
from drawing import BLUE, RED, box_at, discs, iou, pixels, start  # noqa: F401
from PIL import Image
from released import SECOND


@pytest.fixture
def awkward(tmp_path):
    """Photos, and masks as segment leaves them: a ring and an island, noise, one pixel, all and nothing."""
    radius = np.hypot(*(np.mgrid[:240, :320] - 100))
    masks = [(radius > 30) & (radius < 80) | (radius > 230), np.random.default_rng(0).random((240, 320)) < 0.9, radius == 0,
             radius >= 0, radius < 0]
    (tmp_path / "masks").mkdir()
    for k, mask in enumerate(masks):
        discs(tmp_path / f"in/{k}.png", seed=k)
        Image.fromarray(mask.astype("u1") * 255).save(tmp_path / f"masks/{k}.mask.png")
    return masks, ("export", tmp_path / "in", "--results", tmp_path / "masks")


def test_pycocotools_reads_every_pixel_back(run, awkward, monkeypatch):
    monkeypatch.syspath_prepend(outside_tool("python"))
    from pycocotools import coco, mask as rle
    masks, words = awkward
    assert run(*words, "--label", 'a "cup"')["masks"] == 4
    data = coco.COCO(run.out / "annotations.json")
    assert [category["name"] for category in data.cats.values()] == ['a "cup"'] and len(data.imgs) == 5
    for annotation, mask in zip(data.anns.values(), masks):
        assert np.array_equal(data.annToMask(annotation), mask) and annotation["area"] == mask.sum()
        assert annotation["bbox"] == rle.toBbox(annotation["segmentation"]).tolist()
        assert (run.out / "images" / data.imgs[annotation["image_id"]]["file_name"]).exists()


def test_a_yolo_polygon_keeps_holes_and_pieces(run, awkward):
    masks, words = awkward
    run(*words, "--format", "yolo")
    for k, mask in enumerate(masks[:4]):
        label, *numbers = (run.out / f"labels/{k}.txt").read_text().split()
        corners = (np.array(numbers, float).reshape(-1, 2) * (320, 240)).astype("i4")
        drawn = cv2.fillPoly(np.zeros((240, 320), "u1"), [corners], 1) > 0
        # A bridge is drawn one pixel wide, and the noise has thousands of them.
        assert label == "0" and len(corners) >= 3 and iou(drawn, mask) > (0.95 if k == 1 else 0.98)
    assert (run.out / "labels/4.txt").read_text() == "" and '0: "Object"' in (run.out / "data.yaml").read_text()


def test_a_project_exports_what_is_done_and_leaves_nothing_stale(start, run, tmp_path):
    for k in range(3):
        first, second, third = discs(tmp_path / f"in/{k}.png", (60, 60, RED), (250, 60, RED), (160, 180, BLUE), seed=k)
    server = start(tmp_path / "in")
    server.ask("POST", "labels", {"name": "blue"})
    boxes = box_at(60, 60, object=1, label=1), box_at(250, 60, object=2, label=1), box_at(160, 180, object=3, label=2)
    server.draw(*boxes, version=2, photo=1)
    server.ask("POST", "flush")
    words = "export", tmp_path / "in", "--results", server.out
    run.refuses("no photo is done", *words)
    server.accept(*boxes)
    assert run(*words) == {"photos": 1, "masks": 3, "not_done": 1, "without_mask": 1, "failed": []}
    assert [own["category_id"] for own in json.loads((run.out / "annotations.json").read_text())["annotations"]] == [1, 1, 2]
    run(*words, "--format", "cutouts")
    assert iou(pixels(run.out / "0.2.cutout.png")[..., 3] > 127, second) > 0.9
    assert iou(pixels(run.out / "0.cutout.png")[..., 3] > 127, first | second | third) > 0.9
    server.ask("PUT", "labels/1", {"removed": True})
    for everything in (True, False):
        server.ask("POST", "job/export", {"format": "voc", "all": everything})
        assert server.job()["state"] == "finished" and (server.out / "export-voc/SegmentationClass/1.png").exists() == everything
    classes = Image.open(server.out / "export-voc/SegmentationClass/0.png")
    name, color, *_ = (server.out / "export-voc/labelmap.txt").read_text().splitlines()[3].split(":")
    assert (classes.mode, name, color) == ("P", "blue", ",".join(map(str, classes.getpalette()[6:9])))
    assert set(np.unique(classes)) == {0, 2} and iou(np.array(classes) == 2, third) > 0.9


def test_the_results_of_segment_keep_their_names(run, tmp_path):
    first, second = discs(tmp_path / "p.png", (60, 60, RED), (160, 180, BLUE))
    run("segment", tmp_path / "p.png", "--box", "+red, #1=16,16,104,104", "--box", "blue=116,136,204,224")
    run("export", tmp_path / "p.png", "--results", run.out, "--format", "voc")
    assert [line.split(":")[0] for line in (run.out / "labelmap.txt").read_text().splitlines()[1:]] == ["background", "+red, #1", "blue"]
    for folder in ("SegmentationClass", "SegmentationObject"):
        assert iou(pixels(run.out / folder / "p.png") == 2, second) > 0.9


def test_released_drawings_are_exported_with_their_pens_names(run):
    assert run("export", *(EXAMPLES / f"cosegment/cup-{k}.jpg" for k in (1, 2, 3)), "--results", SECOND / "drawings")["masks"] == 4
    data = json.loads((run.out / "annotations.json").read_text())
    assert [own["name"] for own in data["categories"]] == ["Object", "Tasse à café"]
    assert data["annotations"][2]["area"] == (pixels(SECOND / "drawings/cup-2.labels.png") == 3).sum()


@pytest.mark.parametrize("name", ["project.json", "0.drawing.json"])
def test_stored_json_that_is_nested_without_end_is_named(run, awkward, name):
    _, words = awkward
    run.file(f"masks/{name}", '{"adopted": %s, "version": 1, "revision": 1, "actions": [], "labels": []}' % ("[" * 10**6 + "]" * 10**6))
    assert run.start(*words) == 2 and f"{name}: the JSON is nested too deeply" in run.done.stderr


def test_a_turned_photo_is_exported_upright_and_a_stranger_is_named(run, awkward, tmp_path):
    _, words = awkward
    turn = Image.Exif()
    turn[274] = 6
    Image.open(tmp_path / "in/0.png").transpose(Image.ROTATE_90).save(tmp_path / "in/0.jpg", exif=turn)
    (tmp_path / "in/0.png").unlink()
    shutil.copy(EXAMPLES / "segment/coffee.jpg", tmp_path / "in/1.png")
    report = run(*words, status=2)
    assert report["photos"] == 4 and "1.mask.png: is 320 x 240 pixels, but the photo is 600 x 400" in report["failed"][0]
    assert Image.open(run.out / "images/0.png").size == (320, 240)
