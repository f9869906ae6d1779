"""Co-segmentation by the pretrained model, on the example's cups and on photos made from them."""
import json
import os
import shutil

import numpy as np
import pytest
from conftest import EXAMPLES, SDCUT
from drawing import BLUE, RED, box_at, discs, start  # noqa: F401
from PIL import Image
from released import SECOND, differences, observe
from test_editing import overlap, save

pytestmark = pytest.mark.usefixtures("pretrained")
RUNS = json.loads((SECOND / "runs.json").read_text())
CUPS = sorted((EXAMPLES / "cosegment").iterdir())
ASTRONAUT = Image.open(EXAMPLES / "segment/astronaut.jpg")


def masks(run, names, kind="mask"):
    return [np.array(Image.open(run.out / f"{name}.{kind}.png")) for name in names]


def saucer(path):
    """The saucer's strong red, which none of the grounds has."""
    red, green, blue = np.array(Image.open(path), int).transpose(2, 0, 1)
    return (red > 2 * green + 20) & (red > 2 * blue + 20)


def test_the_cups_are_found_and_a_stranger_is_named(run):
    report = run("cosegment", *CUPS[:4], EXAMPLES / "segment/astronaut.jpg")
    assert (report["model"], report["status"]) == ("pretrained", "optimal")
    for entry in report["images"]:
        mask = masks(run, [os.path.basename(entry["image"])[:-4]])[0] > 0
        if "astronaut" in entry["image"]:
            assert entry["absent"] and entry["confidence"] == 0 and not mask.any()
        else:
            assert not entry["absent"] and entry["confidence"] > 0.8 and mask[saucer(entry["image"])].mean() > 0.98
            assert not mask[:15].any() and not mask[:, :15].any() and mask.mean() < 0.3


def test_marks_that_agree_hold_on_their_photo_and_change_no_other(run):
    names = [path.stem for path in CUPS[:3]]
    run("cosegment", *CUPS[:3])
    before = masks(run, names)
    (y, x), (top, left) = np.argwhere(before[0]).mean(0).astype(int), np.argwhere(before[1])[200]
    report = run("cosegment", *CUPS[:3], f"--click=cup-1={x},{y + 35}", f"--click=cup-2={left},{top},background")
    after = masks(run, names)
    assert after[0][y + 35, x] and not after[1][top, left] and after[1].any() and np.array_equal(after[2], before[2])
    assert "notes" not in report


@pytest.mark.parametrize("box, side", [("pair-0=50,30,240,215", 0), ("pair-0=325,10,500,239", 1)])
def test_a_box_says_which_of_two_shared_things_is_meant(run, box, side):
    for k in range(3):
        person = ASTRONAUT.crop((0, 0, 512 - 30 * k, 512 - 30 * k)).resize((240, 240))
        save(run, f"pairs/pair-{k}.png", np.hstack([Image.open(CUPS[k]), person]))
    run("cosegment", run.folder / "pairs", "--box", box)
    for mask in masks(run, ["pair-1", "pair-2"]):
        areas = [(half > 0).sum() for half in np.hsplit(mask, [320])]
        assert areas[side] > 8000 and areas[1 - side] < 0.05 * areas[side]


def test_an_object_that_is_small_or_occurs_twice_on_a_shared_ground(run):
    ground = np.array(Image.open(CUPS[1]))[:, :100]
    small = np.hstack([ground, ground[:, ::-1], np.vstack([Image.open(CUPS[1]).resize((160, 120)), np.hstack([ground] * 2)[:120, :160]])])
    save(run, "group/small.png", small), save(run, "group/twice.png", np.hstack([Image.open(CUPS[4])] * 2))
    shutil.copy(CUPS[0], run.folder / "group")
    run("cosegment", run.folder / "group")
    for name, mask in zip(("small", "twice"), masks(run, ["small", "twice"])):
        red = saucer(run.folder / f"group/{name}.png")
        assert (mask[red] > 0).mean() > 0.95 and (mask > 0).sum() < 3 * red.sum()


def test_the_cache_is_used_and_bounded_and_changes_no_result(run):
    cache, names = run.folder / "cache", ["cup-1", "cup-2"]

    def stored():
        return {path.name: path.stat().st_ino for path in cache.glob("*.features")}
    run("cosegment", *CUPS[:2], "--cache", cache, "--cache-size=0")
    uncached = masks(run, names)
    assert not cache.exists()
    run.file("cache/notes.txt", "x" * 9_000_000)
    run("cosegment", *CUPS[:2], "--cache", cache)
    first = stored()
    damaged = cache / max(first)
    damaged.write_bytes(damaged.read_bytes()[:-9] + b"overwrite")
    run("cosegment", *CUPS[:2], "--cache", cache, "--threads=1")
    assert len(first) == 4 and [name for name in first if stored()[name] != first[name]] == [damaged.name]
    assert all(map(np.array_equal, masks(run, names), uncached))
    report = run("cosegment", *CUPS[2:4], "--cache", cache, "--cache-size=0.006")
    assert 4e6 < sum(path.stat().st_size for path in cache.glob("*.features")) <= 6e6 and not stored().keys() & first.keys()
    assert "is full" in report["notes"][0] and (cache / "notes.txt").exists()


def test_names_on_two_photos_label_the_folder(run):
    run.file("marks/cup-1.csv", "x,y,label\n" + "".join(f"{x},20,ground\n" for x in range(20, 320, 40))
             + "100,160,saucer\n190,165,saucer\n")
    run.file("marks/cup-2.csv", "x,y,label\n30,200,Ground\n60,60,Ground\n198,112,coffee\n")
    report = run("cosegment", *CUPS[:5], "--scribbles", run.folder / "marks", "--labels")
    values = {label["name"].lower(): label["value"] for label in report["images"][4]["labels"]}
    assert sorted(values) == ["coffee", "ground", "saucer"] and len(set(values.values())) == 3
    first, last = masks(run, ["cup-1", "cup-5"], "labels")
    assert first[160, 100] == values["saucer"] and (last[:20] == values["ground"]).mean() > 0.95
    assert overlap(last == values["saucer"], saucer(CUPS[4])) > 0.4
    run.refuses("--labels", "cosegment", *CUPS[:2], "--scribbles", run.folder / "marks", "--labels", "--cutout")


def test_a_bad_click_is_refused_by_its_photo(run):
    run.refuses("cup-2.jpg: the click (900, 5) is outside", "cosegment", *CUPS[:2], "--click=cup-2=900,5")


def test_a_time_limit_that_stops_the_networks_still_gives_masks(run):
    report = run("cosegment", *CUPS, "--time-limit=0.001")
    assert (report["status"], report["model"], len(report["images"])) == ("time_limit", "fast", 6)


@pytest.mark.parametrize("line", [line for line in RUNS if line.startswith("cosegment")])
def test_a_released_command_line_keeps_its_fields_and_files(line, tmp_path):
    now = observe(SDCUT, line, tmp_path)
    assert now["exit"] == RUNS[line]["exit"] and differences(now, RUNS[line], free=True) == []


def test_the_page_suggests_objects_of_several_labels(start, tmp_path):
    places = [((60, 60), (240, 170)), ((250, 70), (80, 170)), ((160, 60), (60, 180))]
    truths = [discs(tmp_path / f"in/{k}.png", (*red, RED), (*blue, BLUE), seed=k) for k, (red, blue) in enumerate(places)]
    server = start(tmp_path / "in")
    server.ask("POST", "labels", {"name": "blue"})
    server.accept(box_at(60, 60, object=1, label=1), box_at(240, 170, object=2, label=2))
    server.ask("POST", "job/suggest")
    assert server.job()["state"] == "finished" and server.ask("GET", "photos")[1]["photos"][2]["confidence"] > 0.5
    for k in (1, 2):
        labels = server.saved(f"{k}.labels.png")
        assert min(((labels == label + 1) == truths[k][label]).mean() for label in (0, 1)) > 0.99
