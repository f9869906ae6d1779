"""Many labels, boxes, priors, corrections and soft edges, on drawn photos whose answer is known."""
import shutil

import numpy as np
import pytest
from conftest import EXAMPLES, SDCUT, call
from PIL import Image

Y, X = np.mgrid[:160, :240]
DISC = np.hypot(X - 70, Y - 80) < 40
SQUARE = (abs(X - 175) < 30) & (abs(Y - 80) < 30)
CLASSES = np.select([DISC, SQUARE], [7, 30], 2).astype("u1")
RUST, MOSS, SKY = np.array([(190, 60, 30), (70, 130, 60), (60, 90, 200)])


def save(run, name, array):
    (run.folder / name).parent.mkdir(exist_ok=True)
    Image.fromarray(array.astype("u1")).save(run.folder / name)
    return run.folder / name


def result(run, kind):
    return np.array(Image.open(run.out / f"photo.{kind}.png"))


def overlap(a, b):
    return ((a > 0) & b).sum() / ((a > 0) | b).sum()


@pytest.fixture
def photo(run):
    pixels = np.select([DISC[..., None], SQUARE[..., None]], [RUST, SKY], MOSS)
    return save(run, "photos/photo.png", pixels + np.random.default_rng(0).integers(0, 24, pixels.shape))


def strokes(disc, ground, square=0):
    marks = np.zeros_like(CLASSES)
    marks[80, 50:90], marks[10, 20:220], marks[80, 160:190] = disc, ground, square
    return marks


def test_many_labels_keep_their_values_and_are_scored(run, photo):
    save(run, "marks/photo.png", strokes(7, 2, 30))
    report = run("segment", photo.parent, run.folder / "marks", "--truth", save(run, "truth/photo.png", CLASSES).parent)
    assert (result(run, "labels") == CLASSES).mean() > 0.99 and report["gap"] < 0.01
    assert {label["value"]: label["iou"] > 0.95 for label in report["images"][0]["labels"]} == {2: True, 7: True, 30: True}
    assert len((run.out / "label_scores.csv").read_text().splitlines()) == 4


def test_pens_keep_their_colours_and_clicks_their_names(run, photo):
    colors = np.array([(0, 0, 0, 0), (255, 0, 255, 255), (255, 255, 0, 255), (0, 255, 255, 255)])
    run("segment", photo, save(run, "pens.png", colors[strokes(1, 2, 3)]))
    assert Image.open(run.out / "photo.labels.png").convert("RGB").getpixel((70, 100)) == (255, 0, 255)
    report = run("segment", photo, run.file("clicks.csv", "x,y,label\n70,80,ball\n175,80,box\n120,10,lawn\n"))
    areas = {label["name"]: label["area"] for label in report["labels"]}
    assert areas["ball"] == pytest.approx(DISC.mean(), abs=0.01) and areas["box"] == pytest.approx(SQUARE.mean(), abs=0.01)
    run.refuses("one object", "segment", photo, run.folder / "pens.png", "--cutout")


def test_a_box_is_enough_and_holds_the_object(run, photo):
    run("segment", photo, "--box", "25,35,115,125")
    assert overlap(result(run, "mask"), DISC) > 0.95
    run("segment", photo, "--box", "25,35,90,125")
    assert not result(run, "mask")[:, 91:].any()
    run.refuses("outside the box", "segment", photo, save(run, "marks.png", strokes(1, 2)), "--box", "140,40,210,120")
    run.refuses("no pixel of the photo", "segment", photo, "--box", "300,0,400,50")


def test_a_coarse_and_shifted_prior_is_mended(run, photo):
    prior = np.roll(DISC, 5, 1)[::8, ::8]
    run("segment", photo, "--prior", save(run, "prior.png", prior))
    assert overlap(prior.repeat(8, 0).repeat(8, 1), DISC) < 0.8 and overlap(result(run, "mask"), DISC) > 0.95


def test_a_click_mends_its_error_and_leaves_the_rest(run, photo):
    marks = strokes(1, 2)
    run("segment", photo, save(run, "marks.png", marks))
    before = result(run, "mask")
    marks[60, 70], marks[150, 230] = 1, 2
    run("segment", photo, save(run, "marks.png", marks))
    assert (result(run, "mask") == before).all()
    marks[80, 175] = 1
    run("segment", photo, save(run, "marks.png", marks))
    assert overlap(before, DISC) > 0.95 and overlap(result(run, "mask"), DISC | SQUARE) > 0.9


def test_a_matte_finds_the_blend_and_leaves_no_fringe(run):
    alpha = np.clip((42 - np.hypot(X - 70, Y - 80)) / 4, 0, 1)
    photo = save(run, "photo.png", alpha[..., None] * RUST + (1 - alpha[..., None]) * MOSS)
    run("segment", photo, save(run, "marks.png", strokes(1, 2)), "--matte", "--cutout")
    edge = (alpha > 0.3) & (alpha < 0.8)
    assert np.abs(result(run, "alpha") / 255 - alpha)[edge].mean() < 0.15
    assert np.abs(result(run, "cutout")[..., :3] - RUST)[edge].mean() < 20


def test_a_photo_without_the_object_is_named_and_a_box_overrules_that(run, photo):
    group = shutil.copytree(EXAMPLES / "cosegment", run.folder / "group")
    save(run, "group/stranger.png", np.select([SQUARE[..., None]], [SKY], 245))
    *cups, stranger = run("cosegment", group)["images"]
    assert stranger["absent"] and stranger["area"] == 0 and "stranger.png: seems to lack" in run.done.stderr
    assert all(cup["confidence"] > 0.6 and not cup["absent"] for cup in cups)
    stranger = run("cosegment", group, "--box", "stranger=140,45,210,115")["images"][-1]
    assert stranger["area"] == pytest.approx(SQUARE.mean(), abs=0.02)


def test_a_folder_of_priors_chooses_the_object(run, photo):
    shutil.copy(photo, photo.with_name("other.png"))
    for name in ("photo", "other"):
        save(run, f"priors/{name}.png", np.roll(SQUARE, 3, 0))
    run("cosegment", photo.parent, "--prior", run.folder / "priors")
    assert overlap(result(run, "mask"), SQUARE) > 0.9


def test_clicks_and_boxes_name_their_objects(run, photo):
    assert run("segment", photo, "--click=70,80", "--click=175,80,background")["model"] == "fast"
    assert overlap(result(run, "mask"), DISC) > 0.95
    report = run("segment", photo, "--box=ball=25,35,115,125", "--click=175,80,Tile", "--click=70,80")
    assert [label["name"] for label in report["labels"]] == ["ball", "Tile"] and (result(run, "labels") == DISC + 2 * SQUARE).mean() > 0.98
    for cause, *words in (("which object", "--click=70,80", "--click=175,80,backgroud"), ("outside the photo", "--click=240,3"),
                          ("X,Y", "--click=7"), ("fractions", "--click=0.3,0.5"), ("no foreground", "--click=3,3,bg"),
                          ("contradicts", "--click=70,80,bg", "--click=70,80,a", "--click=175,80,b"),
                          ("one object", "--click=70,80,a", "--click=175,80,b", "--matte")):
        run.refuses(cause, "segment", photo, *words)


def test_a_picture_as_the_output_is_the_cut_out_alone(run, photo):
    assert call(SDCUT, "segment", photo, "--box=25,35,115,125", "-o", "cut.png", cwd=photo.parent).returncode == 0
    assert sorted(path.name for path in photo.parent.iterdir()) == ["cut.png", "photo.png"]
    assert overlap(np.array(Image.open(photo.parent / "cut.png"))[..., 3] > 127, DISC) > 0.95
    assert "is an input" in call(SDCUT, "segment", photo, "--click=70,80", "-o", photo).stderr
