"""The pretrained model: its masks beside those of SAM alone, and its speed beside PyTorch's. Needs the package in build/python."""
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from common import Array, Bench, main, table
from editing import iou, photos
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "build/python"))
import sdcut  # noqa: E402

TORCH = ROOT / "build-torch/bin/python"  # scripts/test-networks makes it.
PROCESSORS: dict[str, dict[str, str]] = {
    "as it is": {}, "without bfloat16": {"ONEDNN_MAX_CPU_ISA": "AVX512_CORE"},
    "AVX2 only": {"ONEDNN_MAX_CPU_ISA": "AVX2", "SDCUT_KERNELS": "avx2", "ATEN_CPU_CAPABILITY": "avx2"}}
GOAL, MOST_CLICKS = 0.9, 20


def next_click(mask: Array, truth: Array) -> tuple[int, int, int]:
    """The pixel that lies deepest in an error, and its true side. It is a model-labelled click."""
    found: list[tuple[float, int, int, int]] = []
    for side, wrong in enumerate((mask & (truth == 0), ~mask & (truth == 255))):
        _, depth, _, (x, y) = cv2.minMaxLoc(cv2.distanceTransform(np.pad(wrong, 1).astype("u1"), cv2.DIST_L2, 5))
        found.append((depth, x - 1, y - 1, side))
    return max(found)[1:]


def click_through(segmenter: sdcut.Segmenter, truth: Array, model: str) -> Iterator[tuple[float, float, float]]:
    """Each click's IoU, confidence and seconds, until the goal."""
    mask, clicks = np.zeros(truth.shape, bool), np.empty((0, 3), int)
    while len(clicks) < MOST_CLICKS and iou(mask, truth) < GOAL:
        clicks = np.vstack([clicks, next_click(mask, truth)])
        start = time.perf_counter()
        found = segmenter.segment(points=clicks[:, :2], point_labels=clicks[:, 2], model=model)
        mask = np.asarray(found.mask)
        yield iou(mask, truth), found.confidence, time.perf_counter() - start


def objects(bench: Bench) -> None:
    rows: dict[str, list[tuple[float, ...]]] = {"pretrained": [], "SAM 2.1 tiny alone": [], "fast": []}
    steps: list[tuple[float, float, float]] = []
    for case in bench.rows("objects/peer.tsv"):
        truth = cv2.imread(str(bench.data / f"objects/truth/{case['name']}.png"), 0)
        segmenter = sdcut.Segmenter(np.array(Image.open(bench.data / f"objects/images/{case['photo']}.jpg").convert("RGB")))
        left, top, width, height = cv2.boundingRect((truth == 255).astype("u1"))
        rows["SAM 2.1 tiny alone"].append(tuple(float(case[key]) for key in ("one_click", "clicks", "box")))
        for model in ("pretrained", "fast"):
            own = list(click_through(segmenter, truth, model))
            boxed = segmenter.segment(box=(left, top, left + width - 1, top + height - 1), model=model)
            rows[model].append((own[0][0], len(own), iou(np.asarray(boxed.mask), truth)))
            steps += own if model == "pretrained" else []
    table(f"{len(rows['fast'])} objects", "model|IoU from one click|clicks to 0.90|IoU from a box",
          [(model, *np.mean(own, 0)) for model, own in rows.items()])
    found, confidence, _ = np.array(steps).T
    error, correlation = np.abs(found - confidence).mean(), np.corrcoef(found, confidence)[0, 1]
    print(f"\nThe confidence is {error:.2f} from the IoU, with correlation {correlation:.2f}.")


def strokes(bench: Bench) -> None:
    root = bench.data / "scribbles"
    run = bench.sdcut("segment", root / "images", root / "scribbles", "--truth", root / "truth", "--model", "pretrained")
    table("Scribbles, as one folder", "photos|mean IoU|s a photo|MB",
          [(len(run.report["images"]), run.report["iou"], run.seconds / len(run.report["images"]), round(run.megabytes))])


def order(bench: Bench) -> None:
    """The scribbles all at once, and one stroke after the other as the page takes them: the object's first, and the longest first."""
    rows = []
    for photo, scribbles, truth in photos(bench)[::2]:
        segmenter, marks = sdcut.Segmenter(photo), np.array(Image.open(scribbles))
        clicks = []
        for value in (1, 2):
            count, numbers = cv2.connectedComponents((marks == value).astype("u1"))
            pieces = sorted((np.argwhere(numbers == k) for k in range(1, count)), key=len, reverse=True)
            clicks += [(*piece[0, ::-1], value == 1) for piece in pieces]
        points = np.array(clicks)
        found = (segmenter.segment(marks, model="pretrained"),
                 segmenter.segment(marks, points=points[:, :2], point_labels=points[:, 2], model="pretrained"))
        rows.append([iou(np.asarray(own.mask), truth) for own in found])
    table("Mean IoU from scribbles", "photos|all at once|in order", [(len(rows), *np.mean(rows, 0))])


def timed_by_us(bench: Bench, photo: Path, scribbles: Path, truth: Array) -> dict[str, Any]:
    click = "--click={},{}".format(*next_click(np.zeros(truth.shape, bool), truth))
    runs = [bench.sdcut("segment", photo, marks, "--model", "pretrained", repeats=3) for marks in (click, scribbles)]
    # In a process of its own, which reads the limits on the processor anew.
    further = bench.run(sys.executable, __file__, "--further-clicks", photo, photo.parent.parent / "truth" / f"{photo.stem}.png").report
    return {"click": runs[0].seconds, "strokes": runs[1].seconds, "MB": max(run.megabytes for run in runs), "further": further}


def further_clicks(photo: str, truth: str) -> None:
    """Five clicks after the first, whether or not they are needed."""
    segmenter, wanted = sdcut.Segmenter(np.array(Image.open(photo).convert("RGB"))), cv2.imread(truth, 0)
    mask, clicks, seconds = np.zeros(wanted.shape, bool), np.empty((0, 3), int), []
    for _ in range(6):
        clicks = np.vstack([clicks, next_click(mask, wanted)])
        start = time.perf_counter()
        mask = np.asarray(segmenter.segment(points=clicks[:, :2], point_labels=clicks[:, 2], model="pretrained").mask)
        seconds.append(time.perf_counter() - start)
    print(np.median(seconds[1:]))


def speed(bench: Bench) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        for name, limits in PROCESSORS.items():
            os.environ.update(limits)
            encoder, decoder, _ = bench.run(TORCH, ROOT / "benchmarks/torch_times.py").report
            ours = [timed_by_us(bench, *case) for case in photos(bench)[::19]]
            click, drawn, further = (float(np.median([own[key] for own in ours])) for key in ("click", "strokes", "further"))
            yield (name, f"{click:.2f} ({encoder / click:.1f}x)", f"{drawn:.2f} ({encoder / drawn:.1f}x)", encoder,
                   f"{1000 * further:.0f} ({decoder / further:.1f}x)", round(1000 * decoder), round(max(own["MB"] for own in ours)))
            for key in limits:
                del os.environ[key]
    table("Speed", "processor|a click, s|strokes, s|PyTorch's encoder, s|a further click, ms|PyTorch's decoder, ms|MB", rows())


def large(bench: Bench) -> None:
    Image.open(ROOT / "datasets/segment/coffee.jpg").resize((4242, 2828), Image.BICUBIC).save(bench.scratch / "large.jpg", quality=92)
    runs = {name: bench.sdcut("segment", "large.jpg", *words, "--model", "pretrained") for name, words in (
        ("a box around the cup and saucer", ["--box=500,70,3460,2800"]),
        ("a click on the spoon, with a closer look", ["--click=2550,2020"]))}
    table("12 megapixels", "marks|s|MB", [(name, run.seconds, round(run.megabytes)) for name, run in runs.items()])


if __name__ == "__main__":
    if sys.argv[1:2] == ["--further-clicks"]:
        further_clicks(*sys.argv[2:])
    else:
        main(__doc__, objects, strokes, order, speed, large)
