"""`sdcut draw`: its server's guards, and its page in Chromium."""
import http.client
import json
import os
import shlex
import shutil
import subprocess
from urllib.parse import urlsplit

import numpy as np
import pytest
from conftest import EXAMPLES, PHOTO, SDCUT, call
from PIL import Image
from released import SECOND, differences
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.ui import WebDriverWait

ON_CUP = {"kind": "stroke", "pen": 1, "size": 5, "points": [290, 45, 280, 270]}
ON_TABLE = {"kind": "stroke", "pen": 2, "size": 5, "points": [30, 40, 40, 360]}


class Server:
    def __init__(self, out, *photos):
        self.out = out
        self.process = subprocess.Popen([SDCUT, "draw", *photos, "-o", out, "--json"], stdout=subprocess.PIPE, text=True)
        self.url = json.loads(self.process.stdout.readline())["url"]
        self.address = urlsplit(self.url)

    def ask(self, method, path, body=None, root=None, **headers):
        connection = http.client.HTTPConnection(self.address.netloc, timeout=60)
        connection.request(method, (root or self.address.path) + path, None if method == "GET" else json.dumps(body),
                           {"Origin": f"http://{self.address.netloc}", **{key.replace("_", "-"): value for key, value in headers.items()}})
        response = connection.getresponse()
        return response.status, json.loads(response.read() or "null")

    def draw(self, *actions, photo=0):
        drawing = self.ask("GET", f"photos/{photo}")[1]["drawing"]
        return self.ask("PUT", f"photos/{photo}", {**drawing, "actions": actions})


@pytest.fixture
def start(tmp_path):
    servers = []

    def start_one(*photos):
        servers.append(Server(tmp_path / "out", *photos))
        return servers[-1]
    yield start_one
    for server in servers:
        server.process.kill()
        server.process.wait()


def test_the_server_refuses_what_is_not_from_its_page(start):
    server = start(PHOTO)
    assert server.address.hostname == "127.0.0.1" and server.ask("GET", "photos")[0] == 200
    assert server.ask("GET", "photos", root="/" + "0" * 32 + "/")[0] == 403
    assert server.ask("GET", "photos", Host="photos.invalid")[0] == 403
    assert server.ask("POST", "flush", Origin="http://photos.invalid")[0] == 403
    assert server.ask("PUT", "photos/0", Content_Length=str(10 ** 9))[0] == 413
    assert server.ask("GET", "photos/1")[0] == server.ask("GET", "../coffee.jpg")[0] == 404
    for action in ({**ON_CUP, "points": [600, 0]}, {**ON_CUP, "pen": 3}, {"kind": "other"}, 7):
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
    run.file("saved/coffee.drawing.json", '{"version": 2, "revision": 1, "actions": []}')
    done = call(SDCUT, "draw", PHOTO, "-o", run.folder / "saved", "--json", timeout=60)
    assert done.returncode == 2 and "another version" in done.stderr


class Page:
    def __init__(self, driver):
        self.driver = driver

    def text(self, name):
        return self.driver.find_element("id", name).text

    def wait_for(self, name, words):
        WebDriverWait(self.driver, 60, 0.02).until(lambda _: words in self.text(name))
        return self.text(name)

    def press(self, key):
        webdriver.ActionChains(self.driver).send_keys(key).perform()

    def drag(self, key, start, way):
        """From the canvas's centre, in pixels of the screen."""
        self.press(key)
        chain = webdriver.ActionChains(self.driver, 10).move_to_element_with_offset(self.driver.find_element("id", "stage"), *start)
        chain.click_and_hold().move_by_offset(*way).release().perform()
        self.wait_for("save", "Saved")

    def picture(self):
        return self.driver.execute_async_script(
            "requestAnimationFrame(() => arguments[0](document.querySelector('canvas').toDataURL()))")


@pytest.fixture
def page(tmp_path):
    options = webdriver.ChromeOptions()
    for flag in ("headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync "
                 "disable-dev-shm-usage window-size=1280,860" + (" no-sandbox" if os.geteuid() == 0 else "")).split():
        options.add_argument(f"--{flag}")
    options.add_argument(f"--user-data-dir={tmp_path / 'profile'}")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield Page(driver)
        assert not driver.get_log("browser")


def test_drawing_undoing_reloading_and_saving(start, page):
    server = start()
    page.driver.get(server.url)
    page.wait_for("status", "Draw on the object")
    page.drag("1", (-15, -200), (0, 300))
    page.drag("2", (-440, -250), (0, 400))
    first, picture = page.wait_for("status", "proved to be the best"), page.picture()
    page.drag("2", (-230, 80), (90, 90))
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
    assert f"{100 * (np.array(Image.open(server.out / 'coffee.mask.png')) > 0).mean():.1f}%" in second
    assert shlex.split(page.driver.find_element("id", "command").get_attribute("value"))[3] == str(server.out / "coffee.marks.png")


def test_a_folder_is_co_segmented_from_one_box_and_names_stay_text(start, page, tmp_path):
    folder = shutil.copytree(EXAMPLES / "cosegment", tmp_path / "cups")
    (folder / "cup-6.jpg").rename(folder / "z<img src=x>.jpg")
    server = start(folder)
    page.driver.get(server.url)
    page.wait_for("status", "Draw on the object")
    page.drag("b", (-240, -200), (390, 400))
    page.wait_for("progress", "1 OF 6")
    page.press("g")
    assert "z<img src=x>.jpg" in page.wait_for("photos", "% sure") and not page.driver.find_elements("tag name", "img")
    page.wait_for("status", "covers")
    page.press(webdriver.Keys.ARROW_RIGHT)
    page.wait_for("name", "cup-2.jpg")
    assert 0.05 < (np.array(Image.open(server.out / "cup-2.mask.png")) > 0).mean() < 0.25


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
