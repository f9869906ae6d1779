"""The server of `sdcut draw`: its guards, its project and its files."""
import json
import shutil
import socket

import numpy as np
import pytest
from conftest import EXAMPLES, PHOTO, SDCUT, call
from drawing import BLUE, ON_CUP, ON_TABLE, RED, box_at, discs, iou, pixels, start  # noqa: F401
from PIL import Image
from released import SECOND, differences


def test_the_server_refuses_what_is_not_from_its_page(start):
    server = start(PHOTO)
    assert server.address.hostname == "127.0.0.1" and server.ask("GET", "photos")[0] == 200
    assert server.ask("GET", "photos", root="/" + "0" * 32 + "/")[0] == 403
    assert server.ask("GET", "photos", Host="photos.invalid")[0] == 403
    assert server.ask("POST", "flush", Origin="http://photos.invalid")[0] == 403
    assert server.ask("PUT", "photos/0", Content_Length=str(10 ** 9))[0] == 413
    assert server.ask("GET", "photos/1")[0] == server.ask("GET", "../coffee.jpg")[0] == 404
    for action in ({**ON_CUP, "points": [600, 0]}, {**ON_CUP, "pen": 3}, {"kind": "other"}, 7, {**ON_CUP, "object": -1},
                   {"kind": "suggestion", "runs": [255, 7]}):
        assert server.draw(action)[0] == 400
    assert not list(server.out.glob("*"))


def test_a_stale_tab_overwrites_nothing_and_a_kill_loses_nothing(start):
    server = start(PHOTO)
    stale = server.ask("GET", "photos/0")[1]["drawing"]
    mask = server.draw(ON_CUP, ON_TABLE)[1]["result"]["mask"]
    assert server.ask("PUT", "photos/0", stale)[0] == 409
    server.process.kill()
    reopened = start(PHOTO).ask("GET", "photos/0")[1]
    assert reopened["drawing"]["actions"] == [ON_CUP, ON_TABLE] and reopened["result"]["mask"] == mask


@pytest.mark.parametrize("actions, kind", [
    ((ON_CUP, ON_TABLE, {"kind": "area", "range": [0.2, 0.25]}, {"kind": "link", "joins": False, "points": [150, 260, 500, 30]}), "mask"),
    ((ON_CUP, {"kind": "box", "points": [480, 390, 70, 10]}), "mask"),
    ((ON_CUP, ON_TABLE, {**ON_CUP, "pen": 3, "points": [130, 240, 180, 290]}), "labels")])
def test_the_command_gives_the_same_mask_from_the_saved_marks(start, tmp_path, actions, kind):
    server = start(PHOTO)
    drawing = server.ask("GET", "photos/0")[1]["drawing"]
    drawing["pens"].append({"name": "Saucer", "color": "#22c55e"})
    command = server.ask("PUT", "photos/0", {**drawing, "actions": actions})[1]["result"]["command"]
    server.ask("POST", "flush")
    assert call(SDCUT, *command[1:], "-o", tmp_path / "again").returncode == 0
    assert np.array_equal(*(np.array(Image.open(folder / f"coffee.{kind}.png")) for folder in (server.out, tmp_path / "again")))


def test_a_large_photo_shows_a_preview_and_saves_the_full_mask(start, tmp_path):
    Image.open(PHOTO).resize((1800, 1200)).save(tmp_path / "large.png")
    server = start(tmp_path / "large.png")
    result = server.draw({"kind": "box", "points": [210, 30, 1470, 1185]})[1]["result"]
    server.ask("POST", "flush")
    assert result["mask"]["width"] < 1800 and call(SDCUT, *result["command"][1:], "-o", tmp_path / "again").returncode == 0
    saved, again = (np.array(Image.open(folder / "large.mask.png")) for folder in (server.out, tmp_path / "again"))
    assert np.array_equal(saved, again) and saved.mean() / 255 == pytest.approx(result["area"], abs=0.005)


def test_a_drawing_of_another_version_is_left_alone(run):
    run.file("saved/coffee.drawing.json", '{"version": 3, "revision": 1, "actions": []}')
    done = call(SDCUT, "draw", PHOTO, "-o", run.folder / "saved", "--json", timeout=60)
    assert done.returncode == 2 and "another version" in done.stderr


def test_drawings_of_the_second_release_open_whole(start, tmp_path):
    out = shutil.copytree(SECOND / "drawings", tmp_path / "out")
    server = start(*(EXAMPLES / f"cosegment/cup-{k}.jpg" for k in (1, 2, 3)))
    for request, then in json.loads((SECOND / "routes.json").read_text()).items():
        assert differences(server.ask(*request.split())[1], then) == []
    for file in (SECOND / "drawings").iterdir():
        if file.suffix == ".json":
            assert (out / file.name).read_bytes() == file.read_bytes()
        else:
            same = np.array(Image.open(out / file.name)) == np.array(Image.open(file))
            assert same.all() if file.name.endswith((".marks.png", ".prior.png")) else same.mean() > 0.99


def test_a_released_drawing_is_upgraded_to_the_projects_labels(start, tmp_path):
    out = shutil.copytree(SECOND / "drawings", tmp_path / "out")
    server = start(*(EXAMPLES / f"cosegment/cup-{k}.jpg" for k in (1, 2, 3)))
    assert server.ask("PUT", "labels/3", {"name": "cup"})[0] == 200
    for photo, name in enumerate(("cup-1.mask.png", "cup-2.labels.png", "cup-3.mask.png")):
        before = pixels(out / name)
        server.ask("PUT", f"photos/{photo}", server.ask("GET", f"photos/{photo}?upgraded")[1]["drawing"])
        assert (server.saved(name) == np.where(before == 2, 0, before)).mean() > 0.99  # The background has no label.
    assert [(label["value"], label["name"]) for label in server.saved("project.json")["labels"]] == [(1, "Object"), (3, "cup")]


def test_answers_are_whole_and_a_refused_body_is_no_request(start):
    server = start(PHOTO)
    assert server.ask("GET", "photos", Range="bytes=0-9") == server.ask("GET", "photos")
    inner = f"GET {server.address.path}photos HTTP/1.1\r\nHost: {server.address.netloc}\r\n\r\n"
    with socket.create_connection((server.address.hostname, server.address.port), 60) as line:
        line.sendall(f"POST /other HTTP/1.1\r\nHost: {server.address.netloc}\r\nContent-Length: {len(inner)}\r\n\r\n".encode())
        reader = line.makefile("rb")
        assert b"403" in reader.readline()
        try:
            line.sendall(inner.encode())
            assert b"coffee" not in reader.read()
        except ConnectionError:
            pass


def test_labels_keep_their_values_through_renaming_removal_and_a_restart(start, tmp_path):
    first, second, third = discs(tmp_path / "p.png", (60, 60, RED), (250, 60, RED), (160, 180, BLUE))
    server = start(tmp_path / "p.png")
    assert [server.ask("POST", "labels", {"name": name})[0] for name in ("red", "blue", "RED", "background", " ")] == [200] * 2 + [400] * 3
    server.accept(box_at(160, 180, object=1, label=3), box_at(60, 60, object=2, label=2), box_at(250, 60, object=7, label=2))
    labels, objects = server.saved("p.labels.png"), server.saved("p.objects.png")
    assert iou(labels == 2, first | second) > 0.9 and iou(labels == 3, third) > 0.9 and iou(objects == 3, second) > 0.9
    assert server.ask("PUT", "labels/2", {"name": "blue"})[0] == 400
    server.ask("PUT", "labels/2", {"name": "ball", "color": "#102030"})
    server.ask("PUT", "labels/3", {"removed": True})
    server.stop()
    server = start(tmp_path / "p.png")
    assert server.statuses() == ["done"] and [layer["label"] for layer in server.ask("GET", "photos/0")[1]["result"]["layers"]] == [2, 2]
    server.ask("POST", "labels", {"name": "green"})
    labels = server.ask("POST", "labels", {"name": "blue"})[1]
    assert [label["name"] for label in labels] == ["Object", "ball", "blue", "green"] and labels[1]["color"] == "#102030"
    assert len(server.ask("GET", "photos/0")[1]["result"]["layers"]) == 3


def test_a_drawing_follows_its_photo_and_not_its_name(start, tmp_path):
    discs(tmp_path / "a/IMG.png", (60, 60, RED))
    discs(tmp_path / "b/IMG.png", (250, 170, RED))
    server = start(tmp_path / "a")
    server.accept(box_at(60, 60))
    before = {file.name: file.read_bytes() for file in server.out.glob("IMG.*")}
    other = start(tmp_path / "b")
    assert other.ask("GET", "photos/0")[1]["drawing"]["actions"] == []
    other.accept(box_at(250, 170))
    assert before == {file.name: file.read_bytes() for file in server.out.glob("IMG.*")} and other.saved("IMG-2.mask.png")[170, 250]
    (tmp_path / "a/IMG.png").rename(tmp_path / "b/renamed.png")
    both = start(tmp_path / "b")
    assert [both.ask("GET", f"photos/{k}")[1]["drawing"]["actions"] for k in (0, 1)] == [[box_at(250, 170)], [box_at(60, 60)]]


def three_photos(folder):
    return [discs(folder / f"{k}.png", (70 + 80 * k, 120, RED), seed=k)[0] for k in range(3)]


def test_masks_that_cosegment_left_are_suggestions(start, tmp_path):
    three_photos(tmp_path / "in")
    assert call(SDCUT, "cosegment", tmp_path / "in", "-o", tmp_path / "out").returncode == 0
    left = pixels(tmp_path / "out/0.mask.png") > 0
    server = start(tmp_path / "in")
    assert all(photo["status"] == "suggested" and 0 < photo["confidence"] <= 1 for photo in server.ask("GET", "photos")[1]["photos"])
    actions = server.ask("GET", "photos/0")[1]["drawing"]["actions"]
    server.draw(*actions, {"kind": "stroke", "pen": 2, "size": 3, "points": [300, 20]})
    assert left.any() and iou(server.saved("0.mask.png") > 0, left) > 0.9
    server.accept(*actions)
    assert np.array_equal(server.saved("0.mask.png") > 0, left)


def test_suggestions_last_and_never_replace_what_was_accepted(start, tmp_path):
    truths = three_photos(tmp_path / "in")
    server = start(tmp_path / "in", out=tmp_path / "in")
    server.draw(box_at(70, 120))
    assert [photo["state"] for photo in server.ask("POST", "suggest")[1]["photos"]] == ["marked", "suggested", "suggested"]
    server.accept(*server.ask("GET", "photos/1")[1]["drawing"]["actions"], photo=1)
    accepted = (server.out / "1.drawing.json").read_bytes()
    server.stop()
    server = start(tmp_path / "in", out=tmp_path / "in")
    assert server.statuses() == ["unfinished", "done", "suggested"] and server.ask("GET", "photos")[1]["photos"][2]["confidence"] > 0
    server.ask("POST", "job/suggest")
    assert server.job()["message"] == "1 photo has a new suggestion." and (server.out / "1.drawing.json").read_bytes() == accepted
    assert len(server.saved("2.drawing.json")["actions"]) == 1 and iou(server.saved("2.mask.png") > 0, truths[2]) > 0.9


def test_a_cancelled_job_changes_nothing(start, tmp_path):
    for k in range(60):
        discs(tmp_path / f"in/{k}.png", (70, 120, RED), seed=k)
    server = start(tmp_path / "in")
    server.draw(box_at(70, 120))
    assert [server.ask("POST", f"job/{word}")[0] for word in ("suggest", "suggest", "cancel")] == [200, 400, 200]
    assert server.job()["state"] == "cancelled" and server.statuses() == ["unfinished"] + ["new"] * 59


def test_a_damaged_photo_or_drawing_blocks_only_itself(start, run, tmp_path):
    three_photos(tmp_path / "in")
    run.file("in/3.jpg", PHOTO.read_bytes()[:3000])
    damaged = run.file("out/1.drawing.json", '{"version": 1, "revis')
    server = start(tmp_path / "in")
    for photo, name in ((1, "1.drawing.json"), (3, "3.jpg")):
        assert name in server.ask("GET", f"photos/{photo}")[1]["error"]
    server.draw(box_at(70, 120))
    server.ask("POST", "job/suggest")
    assert "3.jpg" in server.job()["message"] and server.statuses()[:3] == ["unfinished", "damaged", "suggested"]
    assert damaged.read_text() == '{"version": 1, "revis'


LINK = {"kind": "link", "joins": True, "points": [290, 45, 30, 40]}


@pytest.mark.parametrize("action, words", [
    (LINK, "The link that joins (290, 45) and (30, 40) conflicts with the marks"),
    ({"kind": "area", "range": [0, 0.001]}, "conflicts with the object's marks, which alone cover 0.7%"),
    ({"kind": "area", "range": [0.999, 1]}, "conflicts with the background's marks")])
def test_a_conflict_is_named_and_keeps_the_last_mask(start, action, words):
    server = start(PHOTO)
    server.draw(ON_CUP, ON_TABLE)
    before = server.saved("coffee.mask.png")
    answer = server.draw(ON_CUP, ON_TABLE, action, version=2, done=True)[1]
    assert words in answer["result"]["message"] and answer["entry"]["status"] == "unfinished"
    assert np.array_equal(server.saved("coffee.mask.png"), before)


def test_a_third_pen_keeps_the_saved_mask(start):
    server = start(PHOTO)
    server.draw(ON_CUP, ON_TABLE)
    before, pens = server.saved("coffee.mask.png"), server.saved("coffee.drawing.json")["pens"]
    server.draw(ON_CUP, ON_TABLE, {**ON_CUP, "pen": 3, "points": [130, 240]}, pens=[*pens, {"name": "Saucer", "color": "#22c55e"}])
    assert np.array_equal(server.saved("coffee.mask.png"), before) and server.saved("coffee.labels.png").max() == 3


@pytest.mark.parametrize("low, high", [(0.0097, 0.0103), (0.96, 0.99)])
def test_an_area_is_met_whenever_the_marks_allow_it(start, low, high):
    server = start(PHOTO)
    assert server.draw(ON_CUP, ON_TABLE, {"kind": "area", "range": [low, high]})[1]["result"]["message"] == ""
    assert low <= server.saved("coffee.mask.png").mean() / 255 <= high


def test_a_link_is_removed_and_a_dot_widens_the_box(start):
    server = start(PHOTO)
    assert server.draw(ON_CUP, ON_TABLE, LINK, {**LINK, "kind": "unlink"})[1]["result"]["message"] == ""
    result = server.draw({"kind": "box", "points": [170, 16, 412, 210]}, {**ON_CUP, "size": 1, "points": [130, 240]})[1]["result"]
    assert result["box"] == [130, 16, 412, 240] and server.saved("coffee.mask.png")[240, 130]


def test_a_stroke_is_saved_as_wide_as_it_is_shown(start):
    server = start(PHOTO)
    server.draw({**ON_CUP, "size": 7, "exact": True, "points": [100, 100, 160, 180]})
    offsets = np.stack(np.mgrid[:400, :600][::-1], -1) - 100
    distances = np.linalg.norm(offsets - np.clip(offsets @ [60, 80] / 10000, 0, 1)[..., None] * [60, 80], axis=2)
    assert np.array_equal(server.saved("coffee.marks.png") > 0, distances <= 3.5)


def test_the_command_reads_marks_that_cover_most_of_the_photo(start, tmp_path):
    server = start(PHOTO)
    wide = {**ON_TABLE, "size": 2000}
    command = server.draw(wide, {**ON_CUP, "pen": 0, "size": 60}, {**ON_CUP, "size": 90})[1]["result"]["command"]
    mask = server.saved("coffee.mask.png")
    assert call(SDCUT, *command[1:], "-o", tmp_path / "again").returncode == 0
    assert np.array_equal(pixels(tmp_path / "again/coffee.mask.png"), mask)


def test_objects_lie_on_regions_and_each_keeps_its_marks(start, tmp_path):
    red, blue = discs(tmp_path / "p.png", (60, 60, RED), (160, 180, BLUE))
    server = start(tmp_path / "p.png")
    for name in ("grass", "pond"):
        server.ask("POST", "labels", {"name": name})
    region = {"kind": "stroke", "object": 0, "pen": 1, "size": 5}
    server.accept(box_at(60, 60, object=1, label=1), {**region, "label": 2, "points": [10, 130, 300, 120, 300, 20]},
                  {**region, "label": 3, "points": [145, 180, 175, 180]})
    labels = server.saved("p.labels.png")
    assert iou(labels == 1, red) > 0.9 and iou(labels == 3, blue) > 0.9 and labels.all()
    assert np.array_equal(server.saved("p.objects.png") > 0, labels == 1)
