"""Segmentation beside GrabCut and the paper's models, and co-segmentation by both models and three methods."""
import time
from pathlib import Path
from typing import Any, Iterator

import cv2
import numpy as np
from common import Bench, main, table

Rows = Iterator[list[object]]


def grabcut(bench: Bench, name: str) -> tuple[float, float]:
    """The IoU and the seconds of five rounds, each pixel starting on the side of its nearest stroke."""
    root, stem = bench.data / "scribbles", name.rsplit(".", 1)[0]
    strokes = cv2.imread(str(root / "scribbles" / f"{stem}-anno.png"))
    inside, outside = strokes[..., 1] > 0, (strokes[..., 2] > 0) & (strokes[..., 1] == 0)
    to_inside, to_outside = (cv2.distanceTransform(np.uint8(~side), cv2.DIST_L2, 3) for side in (inside, outside))
    states = np.select([inside, outside, to_inside < to_outside], [cv2.GC_FGD, cv2.GC_BGD, cv2.GC_PR_FGD], cv2.GC_PR_BGD).astype("u1")
    photo = cv2.imread(str(root / "images" / name))
    start = time.perf_counter()
    cv2.grabCut(photo, states, None, None, None, 5, cv2.GC_INIT_WITH_MASK)
    seconds = time.perf_counter() - start
    truth, found = cv2.imread(str(root / "truth" / f"{stem}.png"), 0), np.isin(states, (cv2.GC_FGD, cv2.GC_PR_FGD))
    return (found & (truth == 255)).sum() / ((found & (truth == 0)) | (truth == 255)).sum(), seconds


def segment(bench: Bench) -> None:
    root = bench.data / "scribbles"
    names = sorted(path.name for path in (root / "images").iterdir())

    def ours(name: str, *options: str) -> tuple[float, float]:
        strokes = root / "scribbles" / f"{name.rsplit('.', 1)[0]}-anno.png"
        run = bench.sdcut("segment", root / "images" / name, strokes, "--truth", root / "truth", *options)
        return run.report.get("iou", 0), run.seconds

    def row(label: str, results: list[tuple[float, float]]) -> list[object]:
        scores, seconds = np.transpose(results)
        return [label, *(f"{part.mean():.3f}" for part in (scores, scores[1::2])), f"{np.median(seconds):.2f}"]

    def rows() -> Rows:
        for label, options in (("default", ""), ("paper", "--model paper"), ("biased NCut", "--method spectral")):
            yield row(label, [ours(name, *options.split()) for name in names])
        yield row("GrabCut (the call alone)", [grabcut(bench, name) for name in names])
    table(f"Scribbles, {len(names)} photos", "model|mean IoU|every other photo|median s", rows())


def large(bench: Bench) -> None:
    examples = bench.program.parent.parent / "share/sdcut/examples/segment"
    for name in ("coffee.jpg", "coffee-strokes.png"):
        cv2.imwrite(str(bench.scratch / name), cv2.resize(cv2.imread(str(examples / name), cv2.IMREAD_UNCHANGED), (6000, 4000)))
    run = bench.sdcut("segment", "coffee.jpg", "coffee-strokes.png")
    print(f"\nA 24-megapixel photo: {run.seconds:.1f} s, {run.megabytes:.0f} MB")


def truth_of(group: dict[str, Any]) -> list[object]:
    colors = group["object_colors"]
    return ["--truth", group["path"] / "truth", *([] if colors == "white" else ["--truth-color", colors])]


def cosegment(bench: Bench) -> None:
    def rows() -> Rows:
        for group in bench.cases("coseg/groups.tsv"):
            folder, truth = group["path"] / "images", truth_of(group)
            ours, paper = (bench.sdcut("cosegment", folder, *truth, "--model", model) for model in ("default", "paper"))
            alone = np.mean([bench.sdcut("cosegment", photo, *truth).report["iou"] for photo in folder.iterdir()])
            yield [group["group"], f"{ours.report['accuracy']:.3f}", f"{ours.report['iou']:.3f}", f"{alone:.3f}", f"{ours.seconds:.1f}",
                   f"{paper.report['accuracy']:.3f}", f"{paper.report['iou']:.3f}"]
    table("Co-segmentation", "class|accuracy|IoU|IoU alone|s|paper's accuracy|paper's IoU", rows())


def horses(bench: Bench) -> None:
    photos = sorted((bench.data / "horses-100/images").iterdir())[32:]
    run = bench.sdcut("cosegment", *photos, "--truth", bench.data / "horses-100/truth")
    print(f"\nHorses 33 to 100: accuracy {run.report['accuracy']:.3f}, IoU {run.report['iou']:.3f}, {run.seconds:.1f} s")
    run = bench.sdcut("cosegment", *(sorted(bench.data.glob("msrc/*/images/*")) + photos)[:300])
    print(f"\n300 photos: {run.seconds:.0f} s, {run.megabytes:.0f} MB")


def msrc(bench: Bench) -> None:
    """Whole classes: as they are; with a fifth taken from other classes; and with a box on the first photo."""
    groups, random = bench.cases("msrc/groups.tsv"), np.random.default_rng(0)

    def mean_iou(photos: list[Path]) -> float:
        scores = dict(line.replace('"', "").split(",")[:2] for line in (bench.out / "scores.csv").read_text().splitlines())
        return float(np.mean([float(scores[photo.name]) for photo in photos]))

    def row(group: dict[str, Any]) -> list[float]:
        own, truth = sorted((group["path"] / "images").iterdir()), truth_of(group)
        run = bench.sdcut("cosegment", *own, *truth)
        colors = cv2.imread(str(next((group["path"] / "truth").glob(own[0].stem + "_GT.*"))))[..., ::-1]
        inside = np.any([(colors == np.array(color.split(","), int)).all(2) for color in group["object_colors"].split()], 0)
        x, y, width, height = cv2.boundingRect(inside.astype("u1"))
        plain = mean_iou(own[1:])
        bench.sdcut("cosegment", *own, *truth, "--box", f"{own[0].name}={x},{y},{x + width},{y + height}")
        lift = mean_iou(own[1:]) - plain
        others = [photo for photo in sorted(bench.data.glob("msrc/*/images/*")) if photo not in own]
        strangers = [others[k] for k in random.permutation(len(others))[:len(own) // 4]]
        named = {Path(photo["image"]) for photo in bench.sdcut("cosegment", *own, *strangers, *truth).report["images"] if photo["absent"]}
        return [run.report["accuracy"], run.report["iou"], run.report["gap"], run.seconds, lift, mean_iou(own),
                len(named & set(strangers)) / len(strangers), len(named & set(own)) / len(own)]
    rows = np.array([row(group) for group in groups])
    table("MSRC", "class|accuracy|IoU|gap|s|a box adds|IoU among strangers|strangers named|others named",
          ([name, *(f"{value:.3f}" for value in values)]
           for name, values in zip([group["group"] for group in groups] + ["mean"], [*rows, rows.mean(0)])))


def methods(bench: Bench) -> None:
    def rows() -> Rows:
        for group in bench.cases("coseg/groups.tsv")[:4]:
            for method in ("auto", "lowrank", "dual"):
                run = bench.sdcut("cosegment", group["path"] / "images", "--model", "paper", "--method", method, "--time-limit", 15)
                report = run.report
                yield [group["group"], method, f"{run.seconds:.1f}", f"{report['objective']:.4f}", f"{report['bound']:.4f}",
                       report["rank"], report["status"]]
    table("The paper's model by three methods", "class|method|s|objective|bound|rank|status", rows())


if __name__ == "__main__":
    main(__doc__, segment, large, cosegment, horses, msrc, methods)
