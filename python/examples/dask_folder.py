"""Segments a folder on a Dask cluster: dask_folder.py PHOTOS MARKS OUT [SCHEDULER]

MARKS has NAME.png for each photo, with 1 on the object and 2 on the background. Every worker must see the folders.
"""
import sys
from pathlib import Path

import numpy as np
from dask.distributed import Client, as_completed
from PIL import Image

import sdcut


def segment_file(photo: Path, marks: Path) -> tuple[str, sdcut.Segmentation]:
    pixels, strokes = np.asarray(Image.open(photo).convert("RGB")), np.asarray(Image.open(marks / f"{photo.stem}.png"))
    return photo.stem, sdcut.segment(pixels, strokes, threads=1)  # Dask shares out the cores.


if __name__ == "__main__":
    photos, marks, out = map(Path, sys.argv[1:4])
    out.mkdir(exist_ok=True)
    with Client(sys.argv[4]) if len(sys.argv) > 4 else Client(dashboard_address=None) as client:
        for _, (name, result) in as_completed(client.map(segment_file, sorted(photos.iterdir()), marks=marks), with_results=True):
            Image.fromarray(result.mask).save(out / f"{name}.mask.png")
            print(name, result.status)
