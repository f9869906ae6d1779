"""Co-segmentation by the pretrained model: its masks, what each of its terms adds, and its speed."""
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
from common import Array, Bench, main, table
from photos import truth_of

ROOT = Path(__file__).resolve().parent.parent
PRETRAINED = ("--model", "pretrained")
TERMS = {"nothing": "nothing", "discriminative": "the discriminative term", "coupling": "its coupling of the regions alone",
         "salient_likeness": "likeness to what is salient elsewhere", "class_likeness": "likeness to the class token",
         "recurrence": "recurrence", "attention": "attention", "centrality": "centrality", "poor_quality": "SAM's rating of a region",
         "region_cost": "the cost of a region"}


def cluttered(bench: Bench) -> list[list[Path]]:
    return [sorted(folder.iterdir()) for folder in sorted(bench.data.glob("groups/*/images"))]


def iou_of(mask: Path, photo: Path) -> float:
    found, truth = cv2.imread(str(mask), 0) > 127, cv2.imread(str(photo.parent.parent / "truth" / f"{photo.stem}.png"), 0)
    return float((found & (truth == 255)).sum() / ((found & (truth == 0)) | (truth == 255)).sum())


def written(bench: Bench, photos: list[Path]) -> Array:
    return np.array([iou_of(bench.out / f"{photo.stem}.mask.png", photo) for photo in photos])


def groups(bench: Bench) -> None:
    rows: dict[str, list[tuple[float, float]]] = {"pretrained": [], "fast": []}
    for photos in cluttered(bench):
        for model, own in rows.items():
            report = bench.sdcut("cosegment", *photos, "--model", model).report
            own += zip(written(bench, photos), (entry["confidence"] for entry in report["images"]))
    peer = [iou_of(photo.parent.parent / "peer" / f"{photo.stem}.png", photo) for photos in cluttered(bench) for photo in photos]

    def row(model: str) -> tuple[object, ...]:
        found, confidence = np.transpose(rows[model])
        return model, found.mean(), np.abs(found - confidence).mean(), np.corrcoef(found, confidence)[0, 1]
    table("Cluttered groups", "model|IoU|the confidence's error|its correlation", [*map(row, rows), ("Amir et al.", np.mean(peer), "", "")])


def classes(bench: Bench) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        for group in bench.cases("msrc/groups.tsv"):
            report = bench.sdcut("cosegment", group["path"] / "images", *truth_of(group), *PRETRAINED).report
            yield group["group"], report["accuracy"], report["iou"], report["gap"]
        report = bench.sdcut("cosegment", *sorted(bench.data.glob("horses-100/images/*"))[::3], "--truth", bench.data / "horses-100/truth",
                             *PRETRAINED).report
        yield "Weizmann horses", report["accuracy"], report["iou"], report["gap"]
    table("Whole classes", "class|accuracy|IoU|gap", rows())


def terms(bench: Bench) -> None:
    """Needs the target group_terms."""
    def without(term: str, photos: list[Path]) -> Array:
        bench.run(bench.program.parent.parent / "benchmarks/group_terms", term, bench.out, *photos)
        return written(bench, photos)
    bench.out.mkdir(exist_ok=True)
    table("Each term", "left out|IoU", ((name, f"{np.mean([without(term, photos) for photos in cluttered(bench)]):.3f}")
                                        for term, name in TERMS.items()))


def speed(bench: Bench) -> None:
    sam, _, dino = bench.run(ROOT / "build-torch/bin/python", ROOT / "benchmarks/torch_times.py").report
    cache = ("--cache", bench.scratch / "cache")

    def row(name: str) -> tuple[object, ...]:
        runs = [bench.sdcut("cosegment", *photos, *PRETRAINED, *cache) for photos in cluttered(bench)]
        each = sum(run.seconds for run in runs) / sum(len(run.report["images"]) for run in runs)
        return name, f"{each:.2f} ({(sam + dino) / each:.1f}x)", sam + dino, round(max(run.megabytes for run in runs))
    table("Speed", "run|s a photo|PyTorch's two encoders, s|MB", map(row, ("the first", "a later one, from the cache")))


def large(bench: Bench) -> None:
    """Copies of the hundred horses. Each run encodes those once, and the rest of its time must grow linearly."""
    horses = sorted(bench.data.glob("horses-100/images/*"))
    photos = [bench.scratch / f"{k:04}.jpg" for k in range(1000)]
    for k, path in enumerate(photos):
        cv2.imwrite(str(path), cv2.resize(cv2.imread(str(horses[k % len(horses)])), (640, 480)))

    def row(count: int, cache: str) -> tuple[object, ...]:
        run = bench.sdcut("cosegment", *photos[:count], *PRETRAINED, "--cache", cache)
        return count, round(run.seconds), round(run.megabytes), run.report["gap"]
    table("Large folders: cold, cold and cached", "photos|s|MB|gap", (row(*case) for case in ((1000, "a"), (100, "b"), (100, "b"))))


if __name__ == "__main__":
    main(__doc__, groups, classes, terms, speed, large)
