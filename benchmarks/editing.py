"""The fast model as people work: corrections, boxes and priors. Many labels and the page, by both models."""
import itertools
import json
import os
import shutil
import subprocess
import time
from pathlib import Path

import cv2
import numpy as np
from common import Array, Bench, main, table
from PIL import Image
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

# Notes the time from lifting the pen until the frame after the answer has been drawn.
TIMER = """
window.delays = [];
addEventListener("pointerup", () => (window.lifted = performance.now()), true);
new MutationObserver(() => {
  const start = window.lifted;
  if (!start || document.getElementById("save").textContent !== "Saved") return;
  window.lifted = 0;
  requestAnimationFrame(() => setTimeout(() => delays.push(performance.now() - start)));
}).observe(document.getElementById("save"), {childList: true});
"""


# From the middle of the stage. Strokes of the object and of the background take turns, whatever lies there, so some contradict the mask.
STROKE_PLACES = [(0, -60), (-380, -60), (60, -60), (340, -60), (-60, -60), (-260, -220), (130, -20), (240, -220), (-130, -20), (30, 110)]


def photos(bench: Bench) -> list[tuple[Path, Path, Array]]:
    root = bench.data / "scribbles"
    return [(photo, root / "scribbles" / f"{photo.stem}-anno.png", cv2.imread(str(root / "truth" / f"{photo.stem}.png"), 0))
            for photo in sorted((root / "images").iterdir())]


def mask_of(bench: Bench, photo: Path, *words: object) -> Array:
    bench.sdcut("segment", photo, *words, "--model", "fast")
    return np.array(Image.open(bench.out / f"{photo.stem}.mask.png")) > 0


def iou(mask: Array, truth: Array) -> float:
    return float(np.sum(mask & (truth == 255)) / np.sum((truth == 255) | (mask & (truth == 0))))


def saved(bench: Bench, array: Array) -> Path:
    Image.fromarray(array.astype("u1")).save(bench.scratch / "hint.png")
    return bench.scratch / "hint.png"


def inner_distance(where: Array) -> Array:
    framed = cv2.copyMakeBorder(where.astype("u1"), 1, 1, 1, 1, cv2.BORDER_CONSTANT)
    return np.asarray(cv2.distanceTransform(framed, cv2.DIST_L2, cv2.DIST_MASK_5))[1:-1, 1:-1]


def halves(scores: Array) -> list[str]:
    return [f"{part.mean():.3f}" for part in (scores, scores[1::2])]


def clicks(bench: Bench) -> None:
    """After the person's strokes, each click is a dot at the deepest point of the mask's errors."""
    scores = np.zeros((len(photos(bench)), 6))
    for row, (photo, strokes, truth) in zip(scores, photos(bench)):
        marks = np.array(Image.open(strokes))
        for turn in range(len(row)):
            mask = mask_of(bench, photo, saved(bench, marks))
            row[turn] = iou(mask, truth)
            depths = inner_distance(~mask & (truth == 255)), inner_distance(mask & (truth == 0))
            side = int(depths[1].max() > depths[0].max())
            dot = cv2.circle(np.zeros_like(marks), cv2.minMaxLoc(depths[side])[3], 4, 1, cv2.FILLED)
            marks[dot * depths[side] > 0] = 1 + side
    table("Corrections", "clicks|mean IoU|every other photo", ([k, *halves(scores[:, k])] for k in (0, 1, 3, 5)))
    print(f"\nClicks that cost more than 0.01: {np.mean(np.diff(scores) < -0.01):.1%}")


def hints(bench: Bench) -> None:
    """A box 5 pixels clear of the object; its true area to 5%; and its mask at a sixteenth of the size, or shifted by 8 pixels."""
    rows = []
    for photo, strokes, truth in photos(bench):
        inside = (truth == 255).astype("u1") * 255
        x, y, width, height = cv2.boundingRect(inside)
        box = f"{max(x - 5, 0)},{max(y - 5, 0)},{x + width + 4},{y + height + 4}"
        share = inside.mean() / 255
        small = cv2.resize(inside, None, None, 1 / 16, 1 / 16, cv2.INTER_AREA)
        coarse = cv2.resize(small, truth.shape[::-1], None, 0, 0, cv2.INTER_NEAREST_EXACT)
        masks = [mask_of(bench, photo, "--box", box), mask_of(bench, photo, strokes, "--area", f"{0.95 * share}:{min(1.05 * share, 1)}")]
        for prior in (coarse > 127, np.pad(inside, ((0, 0), (8, 0)), "edge")[:, :-8] > 0):
            masks += [prior, mask_of(bench, photo, "--prior", saved(bench, 255 * prior))]
        rows.append([iou(mask, truth) for mask in masks])
    names = ("a box", "strokes and the area", "the coarse mask", "with it as the prior", "the shifted mask", "with it as the prior")
    table("Other hints", "hint|mean IoU|every other photo", ([name, *halves(own)] for name, own in zip(names, np.transpose(rows))))


def labels(bench: Bench) -> None:
    """MSRC scenes of three classes or more, with a model-labelled stroke along the ridge of each class."""
    rows = []
    for path in sorted(bench.data.glob("msrc/*/truth/*")):
        colors = np.array(Image.open(path).convert("RGB")).view("V3")[..., 0]
        large = [own for own, count in zip(*np.unique(colors, return_counts=True)) if any(bytes(own)) and count > 0.03 * colors.size]
        if len(large) < 3:
            continue
        classes = np.select([colors == own for own in large], list(range(1, len(large) + 1)))
        depths = [inner_distance(classes == k + 1) for k in range(len(large))]
        marks = classes * np.any([depth > 0.8 * depth.max() for depth in depths], 0)
        photo = next((path.parent.parent / "images").glob(path.stem.removesuffix("_GT") + ".*"))
        answers, seconds = [], []
        for model in ("pretrained", "fast"):
            seconds.append(bench.sdcut("segment", photo, saved(bench, marks), "--labels", "--model", model).seconds)
            answers.append(np.array(Image.open(bench.out / f"{photo.stem}.labels.png")))
        answers.append(cv2.watershed(cv2.imread(str(photo)), marks.astype("i4")))
        truths = [np.select([classes == k + 1, classes == 0], [255, 128]) for k in range(len(large))]
        scores = [float(np.mean([iou(found == k + 1, own) for k, own in enumerate(truths)])) for found in answers]
        rows.append([*scores, *seconds])
    table("Many labels", "photos|pretrained|fast|watershed|pretrained s|fast s", [[len(rows), *np.mean(rows, 0)]])


def page(bench: Bench) -> None:
    options = webdriver.ChromeOptions()
    for flag in ("headless", "disable-gpu", "disable-background-networking", "disable-component-update", "window-size=1280,860",
                 *(["no-sandbox"] if os.geteuid() == 0 else [])):
        options.add_argument(f"--{flag}")
    small = photos(bench)[0][0]
    Image.open(small).resize((4242, 2830), Image.BICUBIC).save(bench.scratch / "large.jpg")
    rows = []
    for model, photo in itertools.product(("pretrained", "fast"), (small, bench.scratch / "large.jpg")):
        words: list[str | Path] = [bench.program, "draw", photo, "--model", model, "-o", bench.out / model, "--json"]
        with subprocess.Popen(words, stdout=subprocess.PIPE) as server, \
                webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
            assert server.stdout
            driver.get(json.loads(server.stdout.readline())["url"])
            while "object" not in driver.find_element("id", "status").text:
                pass
            time.sleep(4)  # The user looks at the photo, and so does the network.
            driver.execute_script(TIMER)
            for k, place in enumerate(STROKE_PLACES):
                chain = webdriver.ActionChains(driver, 20).send_keys("12"[k % 2])
                chain.move_to_element_with_offset(driver.find_element("id", "stage"), *place).click_and_hold()
                chain.move_by_offset(0, 120).release().pause(0.9 if k > 0 else 4).perform()
            delays = driver.execute_script("return delays")
            server.terminate()
        rows.append((model, "{} x {}".format(*Image.open(photo).size), *map(round, (delays[0], np.median(delays[1:]), max(delays[1:])))))
    table("From lifting the pen to the new mask, in ms", "model|pixels|the first stroke|a further one|the slowest of those", rows)


if __name__ == "__main__":
    main(__doc__, clicks, hints, labels, page)
