"""`sdcut draw` as its tests drive it: the server by its routes, and the page in a browser."""
import http.client
import json
import os
import shutil
import subprocess
import time
from urllib.parse import urlsplit

import numpy as np
import pytest
from conftest import SDCUT, outside_tool
from PIL import Image, ImageDraw
from selenium import webdriver
from selenium.webdriver.support.ui import WebDriverWait

ON_CUP = {"kind": "stroke", "pen": 1, "size": 5, "points": [290, 45, 280, 270]}
ON_TABLE = {"kind": "stroke", "pen": 2, "size": 5, "points": [30, 40, 40, 360]}
RED, BLUE = (200, 50, 40), (50, 70, 210)


def discs(path, *shapes, seed=0):
    """A photo of 320 x 240 pixels with discs, each (x, y, colour), on a grainy green. Returns their masks."""
    photo, masks = Image.new("RGB", (320, 240), (70, 140, 70)), []
    for x, y, colour in shapes:
        masks.append(np.hypot(*(np.mgrid[:240, :320] - np.array([y, x])[:, None, None])) < 36)
        ImageDraw.Draw(photo).bitmap((0, 0), Image.fromarray(masks[-1]), colour)
    path.parent.mkdir(exist_ok=True)
    Image.fromarray((np.array(photo) + np.random.default_rng(seed).integers(0, 20, (240, 320, 3))).astype("u1")).save(path)
    return masks


def box_at(x, y, **fields):
    return {"kind": "box", "points": [x - 44, y - 44, x + 44, y + 44], **fields}


def pixels(path):
    return np.array(Image.open(path))


def iou(first, second):
    return (first & second).sum() / (first | second).sum()


class Server:
    def __init__(self, out, *photos):
        self.out = out
        self.process = subprocess.Popen([SDCUT, "draw", *photos, "-o", out, "--json"], stdout=subprocess.PIPE, text=True)
        self.url = json.loads(self.process.stdout.readline())["url"]
        self.address = urlsplit(self.url)

    def ask(self, method, path, body=None, root=None, **headers):
        connection = http.client.HTTPConnection(self.address.netloc, timeout=300)
        connection.request(method, (root or self.address.path) + path, None if method == "GET" else json.dumps(body),
                           {"Origin": f"http://{self.address.netloc}", **{key.replace("_", "-"): value for key, value in headers.items()}})
        response = connection.getresponse()
        return response.status, response.read() if path.endswith(".png") else json.loads(response.read() or "null")

    def draw(self, *actions, photo=0, **fields):
        """In place of the drawing's actions."""
        drawing = self.ask("GET", f"photos/{photo}")[1]["drawing"]
        return self.ask("PUT", f"photos/{photo}", {**drawing, "actions": actions, **fields})

    def accept(self, *actions, photo=0):
        answer = self.draw(*actions, photo=photo, version=2, done=True)[1]
        assert answer["entry"]["status"] == "done", answer["result"]["message"]

    def statuses(self):
        return [photo["status"] for photo in self.ask("GET", "photos")[1]["photos"]]

    def job(self):
        """Once it has ended."""
        while (job := self.ask("GET", "job")[1])["state"] == "running":
            time.sleep(0.05)
        return job

    def saved(self, name):
        assert self.ask("POST", "flush")[0] == 200
        return json.loads((self.out / name).read_text()) if name.endswith(".json") else pixels(self.out / name)

    def stop(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def start(tmp_path):
    servers = []

    def start_one(*photos, out=tmp_path / "out"):
        servers.append(Server(out, *photos))
        return servers[-1]
    yield start_one
    for server in servers:
        server.stop()


class Page:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def text(self, name):
        return self.driver.execute_script("return document.getElementById(arguments[0]).innerText", name)

    def until(self, holds):
        WebDriverWait(self.driver, 200, 0.02).until(lambda _: holds())

    def wait_for(self, name, words):
        self.until(lambda: words in self.text(name))
        return self.text(name)

    def press(self, key):
        webdriver.ActionChains(self.driver).send_keys(key).perform()

    def place(self, x, y, size):
        """Of a fitted photo's pixel, from the canvas's centre."""
        frame = self.find("#stage").size
        scale = 0.95 * min(frame["width"] / size[0], frame["height"] / size[1])
        return round((x - size[0] / 2) * scale), round((y - size[1] / 2) * scale)

    def drag(self, key, *points, size=(600, 400), until="Saved"):
        self.press(key)
        chain, stage = webdriver.ActionChains(self.driver, 10), self.find("#stage")
        chain.move_to_element_with_offset(stage, *self.place(*points[0], size)).click_and_hold()
        for point in points[1:]:
            chain.move_to_element_with_offset(stage, *self.place(*point, size))
        chain.release().perform()
        self.wait_for("save", until)

    def box(self, x, y, until="Saved"):
        """Around one of `discs`."""
        self.drag("b", (x - 44, y - 44), (x + 44, y + 44), size=(320, 240), until=until)

    def emulate(self, width, height, ratio):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                    {"width": width, "height": height, "deviceScaleFactor": ratio, "mobile": False})

    def picture(self):
        return self.driver.execute_async_script("requestAnimationFrame(() => arguments[0](document.querySelector('#stage').toDataURL()))")


def chromium(folder):
    options = webdriver.ChromeOptions()
    for flag in ("headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync "
                 "disable-dev-shm-usage window-size=1280,860" + (" no-sandbox" if os.geteuid() == 0 else "")).split():
        options.add_argument(f"--{flag}")
    options.add_argument(f"--user-data-dir={folder / 'profile'}")
    options.add_experimental_option("prefs", {"download.default_directory": str(folder / "downloads")})
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    return webdriver.Chrome(service=webdriver.chrome.service.Service(shutil.which("chromedriver")), options=options)


def firefox(folder):
    options = webdriver.FirefoxOptions()
    for flag in ("--headless", "--width=1280", "--height=860"):
        options.add_argument(flag)
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(folder / "downloads"))
    options.set_preference("browser.download.alwaysOpenPanel", False)
    options.set_preference("network.dns.disabled", True)  # It then tries nothing but the page.
    service = webdriver.firefox.service.Service(str(outside_tool("bin/geckodriver")), log_path=str(folder / "gecko.log"))
    return webdriver.Firefox(service=service, options=options)


@pytest.fixture
def page(tmp_path, request):
    """In Chromium, unless the test's parameter is another browser. A script's error fails the test."""
    browser = getattr(request, "param", chromium)
    with browser(tmp_path) as driver:
        yield Page(driver, tmp_path / "downloads")
        if browser is chromium:
            assert not [entry for entry in driver.get_log("browser") if entry["source"] != "network"]
