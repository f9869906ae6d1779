"""The pretrained model, on the example and on drawn photos whose answer is known."""
import json
import shutil

import cv2
import numpy as np
import pytest
from conftest import PHOTO, SDCUT, STROKES, call
from drawing import page, start  # noqa: F401
from PIL import Image
from released import SECOND, differences, observe
from test_editing import CLASSES, DISC, SQUARE, overlap, photo, result, save, strokes  # noqa: F401

pytestmark = pytest.mark.usefixtures("pretrained")
RUNS = json.loads((SECOND / "runs.json").read_text())


def cup(run, kind="mask"):
    return np.array(Image.open(run.out / f"coffee.{kind}.png"))


def test_one_click_is_enough(run, photo):
    report = run("segment", photo, "--click", "60,70")
    assert (report["model"], report["status"], report["gap"]) == ("pretrained", "optimal", 0) and report["confidence"] > 0.7
    assert overlap(result(run, "mask"), DISC) > 0.97
    run("segment", photo, "--click", "60,70", "--click", "175,80")
    assert overlap(result(run, "mask"), DISC | SQUARE) > 0.95


def test_each_kind_of_evidence_works_alone_and_together(run, photo):
    stroke, prior = save(run, "stroke.png", strokes(1, 0)), save(run, "prior.png", 255 * np.roll(DISC, 7, 1))
    box = "--box=25,35,115,125"
    for words in ([stroke, "--model=pretrained"], [box], ["--prior", prior],
                  [stroke, box, "--prior", prior, "--click=70,100", "--click=28,38,background"]):
        assert run("segment", photo, *words)["status"] == "optimal" and overlap(result(run, "mask"), DISC) > 0.96


def test_a_lone_pen_is_taken_only_on_request_and_a_named_click_always(run, photo):
    run.refuses("--model pretrained", "segment", photo, save(run, "stroke.png", strokes(1, 0)))
    run("segment", photo, run.file("one.csv", "x,y,label\n60,70,foreground\n"), "--units=pixels")
    assert overlap(result(run, "mask"), DISC) > 0.97


def test_strokes_against_the_network_hold_without_a_scar(run):
    marks = np.zeros((400, 600), "u1")
    marks[100:300, 284:287], marks[30:33, 450:560], marks[200:203, 180:260], marks[20:380, 20:23] = 1, 1, 2, 2
    assert run("segment", PHOTO, save(run, "marks.png", marks))["status"] == "optimal"
    mask = cup(run) > 0
    assert mask[marks == 1].all() and not mask[marks == 2].any()
    assert mask[27:36, 455:555].mean() > 0.9 and mask[197:206, 185:255].mean() < 0.1


@pytest.mark.parametrize("low, high", [(0.05, 0.06), (0.7, 0.75), (0.27, 0.27)])
def test_the_area_holds(run, low, high):
    assert run("segment", PHOTO, "--click=290,150", f"--area={low}:{high}")["status"] == "optimal"
    assert low <= (cup(run) > 0).mean() <= high and cup(run)[150, 290]


def test_links_hold_or_are_proved_impossible(run, photo):
    run("segment", photo, "--click=70,80", "--must-link=70,80:175,80")
    assert overlap(result(run, "mask"), DISC | SQUARE) > 0.95
    run("segment", photo, "--box=10,10,230,150", "--click=70,80", "--cannot-link=70,80:175,80")
    assert result(run, "mask")[80, 70] and result(run, "mask")[SQUARE].mean() < 25
    for words in (["--must-link=1,1:9,9", "--cannot-link=9,9:1,1"], ["--box=25,35,115,125", "--area=0.5:1"]):
        assert run("segment", photo, "--click=70,80", *words, status=3)["status"] == "infeasible"


def test_free_links_give_way_to_the_area(run, photo):
    assert run("segment", photo, "--click=70,80", "--area=1:1", "--must-link=5,5:20,5")["area"] == 1


def test_several_objects_and_many_labels(run, photo):
    table = run.file("named.csv", "x,y,label\n70,80,ball\n175,80,tile\n")
    for words in (["--click=70,80,ball", "--click=175,80,tile"], ["--box=25,35,115,125", "--box=140,45,210,115"],
                  [table, "--objects", "--click=5,5,background"]):
        report = run("segment", photo, *words)
        assert report["status"] == "optimal" and all(label["confidence"] > 0.5 for label in report["labels"])
        assert (result(run, "labels") == DISC + 2 * SQUARE).mean() > 0.99
    assert run("segment", photo, save(run, "marks.png", strokes(7, 2, 30)))["model"] == "pretrained"
    assert (result(run, "labels") == CLASSES).mean() > 0.985


def test_a_small_object_in_a_large_photo_follows_its_pixels(run):
    angles = np.linspace(0, 2 * np.pi, 14, endpoint=False)
    corners = (2900, 700) + np.resize([90, 45], 14)[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    star = cv2.fillPoly(np.zeros((3000, 4000), "u1"), [corners.astype("i4")], 1) > 0
    ground = cv2.resize(np.random.default_rng(0).integers(60, 120, (30, 40, 3), "u1"), (4000, 3000), interpolation=cv2.INTER_CUBIC)
    path = save(run, "photo.bmp", np.where(star[..., None], (240, 200, 40), ground))
    assert run("segment", path, "--click=2900,700")["status"] == "optimal" and overlap(result(run, "mask"), star) > 0.98


def test_the_cut_out_has_the_hair(run):
    random, fine = np.random.default_rng(0), cv2.circle(np.zeros((1600, 2000), "u1"), (1000, 800), 400, 255, -1)
    for angle in random.uniform(0, 2 * np.pi, 120):
        radii, bend = np.linspace(380, random.uniform(520, 720), 20), angle + random.normal(0, 0.15) * np.linspace(0, 1, 20) ** 2
        cv2.polylines(fine, [((1000, 800) + radii[:, None] * np.c_[np.cos(bend), np.sin(bend)]).astype("i4")], False, 255, 3)
    alpha = cv2.resize(fine, (500, 400), interpolation=cv2.INTER_AREA)[..., None] / 255
    ground = np.linspace((150, 190, 230), (200, 220, 200), 500)
    path = save(run, "photo.png", alpha * (90, 50, 20) + (1 - alpha) * ground + random.normal(0, 1.5, (400, 500, 3)))
    assert call(SDCUT, "segment", path, "--click=250,200", "-o", run.folder / "cut.png").returncode == 0
    cut = np.array(Image.open(run.folder / "cut.png"), float)
    y, x = np.mgrid[:400, :500]
    hair = (np.hypot(x - 250, y - 200) > 115) & (alpha[..., 0] > 0.3)
    assert np.abs(cut[hair, 3] / 255 - alpha[hair, 0]).mean() < 0.1 and np.abs(cut[hair, :3] - (90, 50, 20)).mean() < 20
    assert cut[alpha[..., 0] == 0, 3].mean() < 1


def test_a_time_limit_that_stops_the_network_still_gives_a_mask(run):
    report = run("segment", PHOTO, STROKES, "--time-limit=0.001")
    assert (report["status"], report["model"]) == ("time_limit", "fast") and cup(run).any()


@pytest.mark.parametrize("line", [line for line in RUNS if line.startswith("segment")])
def test_a_released_command_line_keeps_its_fields_and_files(line, tmp_path):
    now = observe(SDCUT, line, tmp_path)
    assert now["exit"] == RUNS[line]["exit"] and differences(now, RUNS[line], free=True) == []


def test_a_released_drawing_keeps_its_model_and_its_mask(start, tmp_path):
    out = shutil.copytree(SECOND / "drawings", tmp_path / "out")
    server = start(PHOTO.parents[1] / "cosegment/cup-1.jpg")
    assert server.ask("GET", "photos/0")[1]["result"]["model"] == "fast" and server.ask("POST", "flush")[0] == 200
    assert overlap(np.array(Image.open(out / "cup-1.mask.png")), np.array(Image.open(SECOND / "drawings/cup-1.mask.png")) > 0) > 0.98
    server.draw({"kind": "clear"})
    assert server.draw({"kind": "stroke", "pen": 1, "size": 5, "points": [160, 120]})[1]["result"]["model"] == "pretrained"


def test_a_click_on_the_page_finds_the_object_and_the_command_repeats_it(start, page, run):
    server = start()
    page.driver.get(server.url)
    page.wait_for("status", "Click on the object")
    page.drag("1", (290, 150))
    whole = page.wait_for("status", "confidence")
    page.press("m")
    page.wait_for("save", "Saved")
    assert page.text("status") != whole
    page.drag("1", (140, 270))
    page.drag("2", (358, 290))
    page.press("s")
    page.wait_for("status", "Everything is saved")
    command = server.ask("GET", "photos/0")[1]["result"]["command"]
    assert sum(word.startswith("--click") for word in command) == 3 and run(*command[1:])["model"] == "pretrained"
    assert np.array_equal(cup(run), np.array(Image.open(server.out / "coffee.mask.png")))


def test_strokes_on_the_page_correct_each_other_in_order_and_the_command_repeats_them(start, run):
    server = start()
    lines = [(1, [270, 120, 310, 180]), (2, [40, 30, 40, 360]), (1, [120, 250, 160, 290]), (2, [345, 300, 375, 275])]
    actions = [{"kind": "stroke", "pen": pen, "size": 5, "points": points} for pen, points in lines]
    results = [server.draw(*actions[:count])[1]["result"] for count in (1, 2, 3, 4)]
    assert results[1]["area"] == pytest.approx(results[0]["area"], rel=1e-3), "a stroke that agrees changes nothing"
    assert results[2]["area"] > 1.2 * results[1]["area"], "the saucer has joined the cup"
    server.ask("POST", "flush")
    run(*results[3]["command"][1:])
    assert np.array_equal(cup(run), np.array(Image.open(server.out / "coffee.mask.png")))
