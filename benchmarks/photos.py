"""Segmentation beside GrabCut and the paper's models, and co-segmentation by the fast model and the paper's."""
import time
from typing import Any, Iterator

import cv2
import numpy as np
from common import Bench, main, table

Rows = Iterator[list[object]]
FAST = ("--model", "fast")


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
        for label, options in (("fast", "--model fast"), ("paper", "--model paper"), ("biased NCut", "--method spectral")):
            yield row(label, [ours(name, *options.split()) for name in names])
        yield row("GrabCut (the call alone)", [grabcut(bench, name) for name in names])
    table(f"Scribbles, {len(names)} photos", "model|mean IoU|every other photo|median s", rows())


def large(bench: Bench) -> None:
    examples = bench.program.parent.parent / "share/sdcut/examples/segment"
    for name in ("coffee.jpg", "coffee-strokes.png"):
        cv2.imwrite(str(bench.scratch / name), cv2.resize(cv2.imread(str(examples / name), cv2.IMREAD_UNCHANGED), (6000, 4000)))
    run = bench.sdcut("segment", "coffee.jpg", "coffee-strokes.png", "--model", "fast")
    print(f"\nA 24-megapixel photo: {run.seconds:.1f} s, {run.megabytes:.0f} MB")


def truth_of(group: dict[str, Any]) -> list[object]:
    colors = group["object_colors"]
    return ["--truth", group["path"] / "truth", *([] if colors == "white" else ["--truth-color", colors])]


def cosegment(bench: Bench) -> None:
    def rows() -> Rows:
        for group in bench.cases("coseg/groups.tsv"):
            folder, truth = group["path"] / "images", truth_of(group)
            ours, paper = (bench.sdcut("cosegment", folder, *truth, "--model", model) for model in ("fast", "paper"))
            alone = np.mean([bench.sdcut("cosegment", photo, *truth, *FAST).report["iou"] for photo in folder.iterdir()])
            yield [group["group"], f"{ours.report['accuracy']:.3f}", f"{ours.report['iou']:.3f}", f"{alone:.3f}", f"{ours.seconds:.1f}",
                   f"{paper.report['accuracy']:.3f}", f"{paper.report['iou']:.3f}"]
    table("Co-segmentation", "class|accuracy|IoU|IoU alone|s|paper's accuracy|paper's IoU", rows())


def horses(bench: Bench) -> None:
    photos = sorted((bench.data / "horses-100/images").iterdir())
    run = bench.sdcut("cosegment", *photos, "--truth", bench.data / "horses-100/truth", *FAST)
    print(f"\n100 horses: accuracy {run.report['accuracy']:.3f}, IoU {run.report['iou']:.3f}, {run.seconds:.1f} s, {run.megabytes:.0f} MB")
    run = bench.sdcut("cosegment", *(sorted(bench.data.glob("msrc/*/images/*")) + photos)[:300], *FAST)
    print(f"\n300 photos: {run.seconds:.0f} s, {run.megabytes:.0f} MB")


def msrc(bench: Bench) -> None:
    def rows() -> Rows:
        for group in bench.cases("msrc/groups.tsv"):
            run = bench.sdcut("cosegment", group["path"] / "images", *truth_of(group), *FAST)
            yield [group["group"], *(f"{run.report[key]:.3f}" for key in ("accuracy", "iou", "gap")), f"{run.seconds:.1f}"]
    table("MSRC", "class|accuracy|IoU|gap|s", rows())


def redirect(bench: Bench) -> None:
    """Asks for another thing than the class, by model-labelled dots on one photo."""
    def row(name: str, thing: str, color: tuple[int, int, int]) -> list[object]:
        root = bench.data / "msrc" / name
        truths = {path.stem.removesuffix("_GT"): cv2.imread(str(path))[..., ::-1] for path in (root / "truth").iterdir()}
        areas = {stem: float((colors == color).all(2).mean()) for stem, colors in truths.items()}
        photos = [photo for photo in sorted((root / "images").iterdir()) if areas[photo.stem] > 0.05]
        marked = min(photos, key=lambda photo: abs(areas[photo.stem] - 0.3))
        inside = (truths[marked.stem] == color).all(2)
        dots = np.zeros((*inside.shape, 3), "u1")
        for side, pen in ((inside, (0, 0, 255)), (~inside & truths[marked.stem].any(2), (255, 0, 0))):
            for y, x in np.argwhere(cv2.erode(side.astype("u1"), np.ones((11, 11)))[::30, ::30]):
                cv2.circle(dots, (30 * int(x), 30 * int(y)), 2, pen, -1)
        (bench.scratch / thing / name).mkdir(parents=True)
        cv2.imwrite(str(bench.scratch / thing / name / f"{marked.stem}.png"), dots)
        words = ("cosegment", *photos, "--truth", root / "truth", "--truth-color", ",".join(map(str, color)))
        scores = []
        marks = ("--scribbles", bench.scratch / thing / name)
        for hint in (FAST, (*marks, *FAST), (*marks, "--model", "pretrained")):
            bench.sdcut(*words, *hint)
            each = dict(line.replace('"', "").split(",")[:2] for line in (bench.out / "scores.csv").read_text().splitlines())
            scores.append(f"{np.mean([float(each[photo.name]) for photo in photos if photo != marked]):.2f}")
        return [f"{thing} in the photos of {name}s", *scores]
    grass, sky = (0, 128, 0), (128, 128, 128)
    table("Another object, on the unmarked photos", "wanted|IoU without marks|with one photo marked|the same, pretrained",
          (row(*case) for case in (("cow", "grass", grass), ("plane", "grass", grass), ("house", "sky", sky), ("tree", "sky", sky))))


if __name__ == "__main__":
    main(__doc__, segment, large, cosegment, horses, msrc, redirect)
