"""Segmentation beside GrabCut and the paper's models, and co-segmentation by both models and three methods."""
import time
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
        return [label, *(f"{part.mean():.3f}" for part in (scores, scores[::2], scores[1::2])), f"{np.median(seconds):.2f}"]

    def rows() -> Rows:
        for label, options in (("default", ""), ("paper", "--model paper"), ("biased NCut", "--method spectral")):
            yield row(label, [ours(name, *options.split()) for name in names])
        yield row("GrabCut (the call alone)", [grabcut(bench, name) for name in names])
    table(f"Scribbles, {len(names)} photos", "model|mean IoU|fitted half|held-out half|median s", rows())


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
    horses = sorted((bench.data / "horses-100/images").iterdir())
    for label, photos in (("Horses 11 to 100", horses[10:]), ("All 100 horses", horses)):
        run = bench.sdcut("cosegment", *photos, "--truth", bench.data / "horses-100/truth")
        print(f"\n{label}: accuracy {run.report['accuracy']:.3f}, IoU {run.report['iou']:.3f}, {run.seconds:.1f} s, {run.megabytes:.0f} MB")


def methods(bench: Bench) -> None:
    def rows() -> Rows:
        for group in bench.cases("coseg/groups.tsv")[:4]:
            for method in ("auto", "lowrank", "dual"):
                run = bench.sdcut("cosegment", group["path"] / "images", "--model", "paper", "--method", method, "--time-limit", 60)
                report = run.report
                yield [group["group"], method, f"{run.seconds:.1f}", f"{report['objective']:.4f}", f"{report['bound']:.4f}",
                       report["rank"], report["status"]]
    table("The paper's model by three methods", "class|method|s|objective|bound|rank|status", rows())


if __name__ == "__main__":
    main(__doc__, segment, large, cosegment, methods)
