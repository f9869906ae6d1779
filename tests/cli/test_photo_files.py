"""Photos, marks and truth as other tools save them. Each must give the mask or the score of the plain file."""
import json

import numpy as np
import pytest
from conftest import PHOTO, STROKES, call
from PIL import Image, ImageCms

PIXELS = np.array(Image.open(PHOTO))
GREY = np.array(Image.open(PHOTO).convert("L"))
LAYER = np.array(Image.open(STROKES))
LABELS = (LAYER[..., 3] > 0) * np.where(LAYER[..., 0] > 0, 1, 2).astype("u1")
CLICKS = [(290, 45, 1), (280, 270, 1), (150, 260, 1), (30, 40, 0), (560, 200, 0), (520, 370, 0)]


def saved(run, name, array, **options):
    (run.folder / name).parent.mkdir(exist_ok=True)
    (array if isinstance(array, Image.Image) else Image.fromarray(array)).save(run.folder / name, **options)
    return run.folder / name


def mask_of(run, photo, *words):
    run("segment", photo, *words)
    return np.array(Image.open(run.out / f"{photo.stem}.mask.png")) > 0


def overlap(a, b):
    return (a & b).sum() / (a | b).sum()


@pytest.mark.parametrize("name, array", [("12-bit.png", GREY.astype("u2") * 16), ("real.tif", GREY.astype("f4") / 255),
                                         ("32-bit.tif", GREY.astype("i4") * 257), ("alpha.tif", np.dstack([GREY, GREY * 0 + 255]))])
def test_deep_samples_give_the_mask_of_the_plain_photo(run, name, array):
    assert overlap(mask_of(run, saved(run, name, array), STROKES), mask_of(run, saved(run, "plain.png", GREY), STROKES)) > 0.97


@pytest.mark.parametrize("name, flags", [("phone.heic", ()), ("phone.avif", ("-A", "-p", "speed=9"))])
def test_what_phones_save_is_read(run, name, flags):
    small = saved(run, "small.png", PIXELS[::5, ::5])
    assert call("heif-enc", *flags, "-q", 95, small, "-o", run.folder / name).returncode == 0
    run("segment", run.folder / name, "--box", "10,2,100,79", "--cutout")
    cutout = np.array(Image.open(run.out / "phone.cutout.png")).astype(int)
    assert np.abs(cutout[..., :3] - PIXELS[::5, ::5])[cutout[..., 3] > 0].mean() < 8


def test_a_colour_profile_is_applied(run):
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    red, blue = profile.index(b"rXYZ"), profile.index(b"bXYZ")
    profile[red], profile[blue] = ord("b"), ord("r")
    profile = profile.replace("sRGB".encode("utf-16-be"), "BGRs".encode("utf-16-be"))
    run("segment", saved(run, "swapped.png", PIXELS[..., ::-1], icc_profile=bytes(profile)), STROKES, "--cutout")
    cutout = np.array(Image.open(run.out / "swapped.cutout.png")).astype(int)
    assert np.abs(cutout[..., :3] - PIXELS)[cutout[..., 3] > 0].mean() < 2


def test_further_pages_are_mentioned(run):
    run("segment", saved(run, "two.tif", PIXELS, save_all=True, append_images=[Image.fromarray(GREY)]), STROKES)
    assert "page" in run.done.stderr


@pytest.mark.parametrize("array", [*(np.array([ground, 1, 0], "u1")[LABELS] for ground in (2, 3, 255)),
                                   np.dstack([LAYER[..., :3], LAYER[..., 3] // 255 * 77])], ids=["2", "GrabCut", "255", "faint"])
def test_other_values_for_marks_give_the_same_mask(run, array):
    assert (mask_of(run, PHOTO, saved(run, "marks.png", array)) == mask_of(run, PHOTO, STROKES)).all()


def test_a_stretched_label_image_is_refused_until_its_values_are_named(run):
    marks = saved(run, "marks.png", np.array([0, 127, 255], "u1")[LABELS])
    run.refuses("--foreground", "segment", PHOTO, marks)
    assert (mask_of(run, PHOTO, marks, "--foreground", 127, "--background", 255) == mask_of(run, PHOTO, STROKES)).all()


@pytest.mark.parametrize("name, text", [
    ("c.csv", "row,col,label\n" + "".join(f"{y},{x},{side}\n" for x, y, side in CLICKS)),
    ("c.csv", "index,axis-0,axis-1,label\n" + "".join(f"{k},{y}.2,{x}.1,{side}\n" for k, (x, y, side) in enumerate(CLICKS))),
    ("c.csv", "x,y,label\n" + "".join(f"{x / 600},{y / 400},{side}\n" for x, y, side in CLICKS)),
    ("c.json", json.dumps({"shapes": [{"label": ["background", "cup"][side], "shape_type": "point", "points": [[x, y]]}
                                      for x, y, side in CLICKS]}))], ids=["row-col", "napari", "fractions", "labelme"])
def test_every_form_of_clicks_gives_the_same_mask(run, name, text):
    plain = run.file("plain.csv", "".join(f"{x},{y},{side}\n" for x, y, side in CLICKS))
    assert overlap(mask_of(run, PHOTO, run.file(name, text)), mask_of(run, PHOTO, plain)) > 0.99


def voc(classes):
    image = Image.fromarray(classes, "P")
    image.putpalette([0, 0, 0, 128, 0, 0] + [0, 128, 0] * 253 + [224, 224, 192])
    return image


def test_every_form_of_truth_gives_the_true_score(run):
    truth = np.pad(np.ones((300, 300), "u1"), ((50, 50), (150, 150)))
    expected = overlap(mask_of(run, PHOTO, STROKES), truth > 0)
    for form in (truth, truth.astype("u2") * 1000, truth * 7, np.dstack([truth * 128, 0 * truth, 0 * truth]), voc(truth)):
        report = run("segment", PHOTO, STROKES, "--truth", saved(run, "truth/coffee.png", form).parent)
        assert report["iou"] == pytest.approx(expected) and report["unscored"] == 0
    truth[:10] = 255
    assert run("segment", PHOTO, STROKES, "--truth", saved(run, "truth/coffee.png", voc(truth)).parent)["unscored"] == 6000


def test_masks_beside_the_photos_are_named_and_skipped(run):
    for name in ("a.png", "b.png", "a_mask.png", "b-strokes.png"):
        saved(run, f"group/{name}", PIXELS[::5, ::5])
    assert len(run("cosegment", run.folder / "group")["images"]) == 2
    assert "a_mask.png" in run.done.stderr and "b-strokes.png" in run.done.stderr
