"""Whole jobs on the page of `sdcut draw`, in Chromium; and the main one in Firefox too."""
import json
import shlex

import numpy as np
import pytest
from conftest import PHOTO
from drawing import BLUE, RED, box_at, chromium, discs, firefox, iou, page, pixels, start  # noqa: F401
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

SMALL = (320, 240)


def opened(page, server):
    page.driver.get(server.url)
    page.wait_for("status", "bject")
    return server


def kinds(server, name):
    return [action["kind"] for action in server.saved(f"{name}.drawing.json")["actions"]]


def hold(page, words):
    """Keeps the page's requests whose paths have these words waiting, until `release`."""
    page.driver.execute_script("""
        const [words, real] = [arguments[0], fetch];
        const held = new Promise((resolve) => (window.release = resolve));
        window.fetch = async (path, request) => (path.includes(words) && await held, real(path, request));""", words)


@pytest.mark.parametrize("page", [chromium, firefox], indirect=True)
def test_a_folder_is_labelled_checked_and_exported(start, page, tmp_path):
    names = ["p1", "p2", "p10", "z<img src=x>"]
    truths = [discs(tmp_path / f"in/{name}.png", (70 + 55 * k, 120, RED), seed=k)[0] for k, name in enumerate(names)]
    server = opened(page, start(tmp_path / "in"))
    assert page.text("photos").split("\n")[::2] == [f"{name}.png" for name in names] and not page.driver.find_elements("tag name", "img")
    page.find("#new-label").send_keys("ball z-gk1" + Keys.ENTER)
    page.wait_for("labels", "ball z-gk1")
    page.box(70, 120)
    page.find("#download").click()
    page.until(lambda: (file := page.downloads / "p1.cutout.png").exists() and file.stat().st_size > 0)
    assert iou(pixels(page.downloads / "p1.cutout.png")[..., 3] > 127, truths[0]) > 0.9
    page.press(Keys.ENTER)
    page.wait_for("name", "p2.png")
    page.press("g")
    page.wait_for("job-text", "3 photos have a new suggestion")
    page.wait_for("status", "It was suggested")
    least_sure = min((photo for photo in server.ask("GET", "photos")[1]["photos"] if photo["name"] not in ("p1.png", "p2.png")),
                     key=lambda photo: photo["confidence"])
    page.press("w")
    page.wait_for("name", least_sure["name"])
    for done in (2, 3, 4):
        before = page.text("name")
        page.press(Keys.ENTER)
        page.wait_for("progress", f"{done} OF 4")
        page.until(lambda: done == 4 or page.text("name") != before)
    Select(page.find("#format")).select_by_value("voc")
    page.find("#export").click()
    page.wait_for("job-text", "4 photos with 4 masks")
    assert (server.out / "export-voc/labelmap.txt").read_text().splitlines()[3].startswith("ball z-gk1:")
    for name, truth in zip(names, truths):
        assert iou(pixels(server.out / f"export-voc/SegmentationClass/{name}.png") == 2, truth) > 0.9


def test_drawing_undoing_reloading_and_saving(start, page):
    server = opened(page, start())
    page.drag("1", (290, 60), (290, 270))
    page.drag("2", (20, 40), (20, 360))
    first, picture = page.wait_for("status", "proved to be the best"), page.picture()
    page.drag("2", (140, 255), (200, 315))
    second = page.text("status")
    assert second != first and page.picture() != picture
    page.press("z")
    page.wait_for("status", first)
    page.press("y")
    page.wait_for("status", second)
    page.driver.refresh()
    page.wait_for("status", second)
    page.press("s")
    page.wait_for("status", "Everything is saved")
    assert f"{100 * (pixels(server.out / 'coffee.mask.png') > 0).mean():.1f}%" in second
    words = shlex.split(page.find("#command").get_attribute("value"))
    assert words[3] == str(server.out / "coffee.marks.png") and words[-2:] == ["-o", str(server.out / "by-command")]


def test_several_objects_are_drawn_relabelled_and_removed(start, page, tmp_path):
    first, second, third = discs(tmp_path / "p.png", (60, 60, RED), (250, 60, RED), (160, 180, BLUE))
    server = opened(page, start(tmp_path / "p.png"))
    page.box(60, 60)
    page.press("n")
    page.box(250, 60)
    page.find("#new-label").send_keys("blue" + Keys.ENTER)
    page.wait_for("labels", "blue")
    page.box(160, 180)
    labels = server.saved("p.labels.png")
    assert iou(labels == 1, first | second) > 0.9 and iou(labels == 2, third) > 0.9 and server.saved("p.objects.png").max() == 3
    page.find("#labels [title=Rename]").click()
    page.press(Keys.DELETE + "red 1z" + Keys.ENTER)
    page.wait_for("labels", "red 1z")
    page.find("#labels .wide").send_keys(Keys.DELETE)
    assert kinds(server, "p") == ["box"] * 3
    page.drag("v", (250, 60), size=SMALL)
    page.press(Keys.DELETE)
    page.until(lambda: len(page.driver.find_elements("css selector", "#objects select")) == 2)
    Select(page.find("#objects select")).select_by_value("2")
    page.wait_for("save", "Saved")
    assert iou(server.saved("p.labels.png") == 2, first | third) > 0.9


def test_only_what_is_drawn_on_the_photo_marks_it(start, page):
    server = opened(page, start(PHOTO))
    for key in "1b":
        page.drag(key, (100, -30), (400, -30))
    page.find("[data-view=outline]").click()
    stage = page.find("#stage")
    chain = webdriver.ActionChains(page.driver).key_down(" ").move_to_element(stage).click_and_hold().move_by_offset(30, 0)
    chain.release().key_up(" ").perform()
    assert not (server.out / "coffee.drawing.json").exists()
    page.press("0")
    page.drag("1", (300, -30), (300, 100))
    page.drag("l", (100, 200), (300, 200))
    page.drag("l", (200, 200))
    stroke = server.saved("coffee.drawing.json")["actions"][0]
    assert np.allclose(stroke["points"], [300, 0, 300, 100], atol=2) and kinds(server, "coffee") == ["stroke", "link", "unlink"]


def test_the_view_survives_a_resize_and_another_pixel_ratio(start, page):
    server = opened(page, start(PHOTO))
    page.press("++")

    def stroke_from_centre():
        chain = webdriver.ActionChains(page.driver, 10).move_to_element(page.find("#stage"))
        chain.click_and_hold().move_by_offset(100, 0).release().perform()
        page.wait_for("save", "Saved")
        points = server.saved("coffee.drawing.json")["actions"][-1]["points"]
        return points[:2] + points[-2:]
    before = stroke_from_centre()
    page.emulate(1000, 700, 2)
    page.picture()
    assert np.allclose(stroke_from_centre(), before, atol=1)
    assert page.driver.execute_script("""const stage = document.querySelector("#stage");
        return [...stage.getContext("2d").getImageData(stage.width / 2 + 100, stage.height / 2, 1, 1).data]""") == [235, 30, 30, 255]


def test_a_phone_reaches_every_control(start, page, tmp_path):
    for k in range(2):
        discs(tmp_path / f"in/{k}.png", (70, 120, RED), seed=k)
    page.emulate(390, 800, 1)
    opened(page, start(tmp_path / "in"))
    assert page.driver.execute_script("""return [...document.querySelectorAll("button, select, #status")]
        .filter((own) => own.offsetParent && (own.getBoundingClientRect().right > 390 || own.scrollWidth > own.clientWidth + 1 ||
                                              own.scrollHeight > own.clientHeight + 1)).map((own) => own.outerHTML)""") == []


def test_a_stroke_stays_on_its_photo_while_the_next_opens(start, page, tmp_path):
    for k in range(40):
        discs(tmp_path / f"in/{k}.png", (70, 120, RED), seed=k)
    server = opened(page, start(tmp_path / "in"))
    hold(page, ".png")
    page.press(Keys.ARROW_RIGHT)
    page.box(70, 120)
    webdriver.ActionChains(page.driver).send_keys("2").click_and_hold().move_by_offset(9, 9).perform()
    page.driver.execute_async_script("release(); setTimeout(arguments[0], 500)")
    webdriver.ActionChains(page.driver).release().perform()
    page.wait_for("name", "1.png")
    page.wait_for("save", "Saved")
    assert kinds(server, "0") == ["box", "stroke"] and not (server.out / "1.drawing.json").exists()
    page.press(Keys.ARROW_RIGHT * 30)
    page.wait_for("name", "31.png")
    row, frame = page.find("#photos [aria-pressed]").rect, page.find("#photos").rect
    assert frame["y"] <= row["y"] <= frame["y"] + frame["height"] - row["height"] + 1


def test_marks_win_over_a_suggestion_and_join_another_tabs(start, page, tmp_path):
    for k in range(2):
        discs(tmp_path / f"in/{k}.png", (70, 120, RED), (250, 120, BLUE), seed=k)
    server = opened(page, start(tmp_path / "in"))
    server.draw(box_at(70, 120), photo=1)
    server.ask("POST", "suggest")
    page.box(250, 120)
    assert kinds(server, "0") == ["box"]
    server.draw(*server.saved("0.drawing.json")["actions"], box_at(70, 120, object=2, label=1))
    page.press("n")
    page.box(160, 190)
    assert len({action["object"] for action in server.saved("0.drawing.json")["actions"]}) == 3


def test_strokes_outlast_a_failed_write_and_a_server_that_ended(start, page, tmp_path):
    discs(tmp_path / "p.png", (70, 120, RED), (250, 120, BLUE))
    server = opened(page, start(tmp_path / "p.png"))
    (blocker := server.out / "p.drawing.json/in the way").mkdir(parents=True)
    page.box(70, 120, until="Not saved")
    assert "p.drawing.json" in page.text("alert")
    blocker.rmdir()
    blocker.parent.rmdir()
    page.wait_for("save", "Saved")
    server.stop()
    page.press("n")
    page.box(250, 120, until="Not saved")
    assert page.driver.execute_script("return !dispatchEvent(new Event('beforeunload', {cancelable: true}))")
    page.driver.switch_to.new_window()
    server = start(tmp_path / "p.png")
    page.driver.get(server.url)
    page.wait_for("status", "are back")
    assert kinds(server, "p") == ["box", "box"] and server.saved("p.objects.png").max() == 2


def test_a_damaged_photo_is_named_and_can_be_passed(start, page, run, tmp_path):
    run.file("in/0.jpg", PHOTO.read_bytes()[:3000])
    discs(tmp_path / "in/1.png", (70, 120, RED))
    server = start(tmp_path / "in")
    page.driver.get(server.url)
    page.wait_for("alert", "0.jpg")
    page.press(Keys.ARROW_RIGHT)
    page.wait_for("name", "1.png")
    page.box(70, 120)
    assert "damaged" in page.text("photos") and json.loads((server.out / "1.drawing.json").read_text())["revision"] == 1
