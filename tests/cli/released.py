"""Runs a command line as the release tests do, and compares what it gives with what a release gave.

To record a release: released.py PROGRAM < LINES > FILE, with SDCUT_BUILD and SDCUT_SOURCE set, and tests/ on PYTHONPATH.
"""
import json
import shlex
import sys
import tempfile
from pathlib import Path

import numpy as np
from conftest import EXAMPLES, PHOTO, STROKES, call
from PIL import Image

SECOND = Path(__file__).with_name("release_2")
# These say how the work went, or are words for people. They keep their type, but a better solver may change them.
FREE = {"seconds", "stages", "iterations", "nodes", "rank", "regularized", "relaxation", "gap", "certificate", "evidence", "matches",
        "pairs_searched", "scribbles", "doubt", "notes", "failed", "skipped", "voxel", "unscored"}
TEXTS = {
    "ring.txt": "5 5\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n5 1 1\n",
    "ring.graph": "4 4\n2 4\n1 3\n2 4\n1 3\n",
    "ring.mtx": "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 1 4\n2 1 1\n3 2 1\n",
    "same.txt": "1 0 0 0.01\n0 1 0 0\n0 0 1 0\n0 0 0 1\n",
    "q.txt": "2 3\n1 1 -1\n2 2 -1\n1 2 2\n",
    "sdp.dat-s": "2\n1\n2\n1 1\n0 1 1 2 1\n1 1 1 1 1\n2 1 2 2 1\n",
    "two.txt": "2\n2 3\n1 1 1\n2 2 2\n1 2 -4\n3 3\n1 1 5\n2 2 -1\n1 3 2\n",
    "pick.lp": "Maximize\n obj: 3 a + 2 b + 4 c + [ 2 a * b - 8 a * c ] / 2\nSubject To\n two: a + b + c <= 2\nBinary\n a b c\nEnd\n",
    "never.lp": "Minimize\n obj: a + b\nSubject To\n three: a + b >= 3\nBinary\n a b\nEnd\n",
    "ring.clq": "p edge 4 4\ne 1 2\ne 2 3\ne 3 4\ne 4 1\n",
    "names.csv": "source,target,weight\na,b,5\nb,c,1\nc,d,5\nd,a,1\n",
    "three.csv": "x,y,label\n290,45,cup\n280,250,cup\n30,40,table\n560,60,table\n290,150,coffee\n",
    "shares.csv": "x,y,label\n48,12,fg\n47,62,fg\n5,10,bg\n93,15,bg\n",
    "box.json": '{"shapes": [{"label": "cup", "shape_type": "rectangle", "points": [[70, 10], [490, 396]]}]}',
}


def lay_out(folder):
    for name, source in (("photos/cup.jpg", PHOTO), ("marks/cup.png", STROKES), ("data", EXAMPLES)):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).symlink_to(source)
    (folder / "truth").mkdir()
    Image.fromarray(np.repeat(np.array([[[0, 90, 0], [200, 0, 0]]], "u1"), 300, 1).repeat(400, 0)).save(folder / "truth/cup.png")
    (folder / "priors").mkdir()
    y, x = np.mgrid[:400, :600]
    Image.fromarray(np.hypot(x - 280, y - 210) < 190).save(folder / "priors/cup.png")
    for name, text in TEXTS.items():
        (folder / name).write_text(text)


def thumbnail(path):
    """The shape, and the mean of each of 3 x 4 blocks."""
    pixels = np.array(Image.open(path), float)
    blocks = [block.mean() for band in np.array_split(pixels, 3) for block in np.array_split(band, 4, 1)]
    return {"shape": list(pixels.shape), "blocks": [round(float(mean / max(pixels.max(), 1)), 3) for mean in blocks]}


def content(path):
    if path.name.endswith((".mask.png", ".labels.png", ".alpha.png", ".cutout.png", ".marks.png")):
        return thumbnail(path)
    if path.name.endswith("transform.txt"):
        return np.loadtxt(path).round(4).tolist()
    if path.name == "labels.txt":  # A cut is the same with its sides exchanged.
        return sorted(np.bincount(np.loadtxt(path, int, ndmin=1), minlength=2).tolist())
    return path.read_text().split("\n")[0] if path.suffix == ".csv" else None


def observe(program, line, folder):
    lay_out(folder)
    done = call(program, *shlex.split(line), cwd=folder)
    assert done.stdout or "--json" not in line, done.stderr
    return {"exit": done.returncode, "report": json.loads(done.stdout) if "--json" in line else {},
            "files": {path.name: content(path) for path in sorted(folder.glob("out/*"))}}


def kind(value):
    return float if type(value) is int else type(value)


def differences(now, then, where="", free=False):
    """Where `now` fails to give what `then` gave. Processors round differently, so numbers may move by 2%."""
    if then is None:
        return []
    if now is None and where.endswith(".relaxation"):  # The releases gave a number even where no relaxation ran.
        return []
    if kind(now) is not kind(then):
        return [f"{where}: {now!r} was {then!r}"]
    if isinstance(then, dict):
        return [line for key in then for line in (differences(now[key], then[key], f"{where}.{key}", free or key in FREE)
                                                  if key in now else [f"{where}.{key} is gone"])]
    if isinstance(then, list) and (free or len(now) == len(then)):
        return [line for k, pair in enumerate(zip(now, then)) for line in differences(*pair, f"{where}[{k}]", free)]
    if (then, now) in (("converged", "optimal"), ("converged", "feasible"), ("iteration_limit", "feasible")):  # Likewise a status.
        return []
    if where.endswith(".balanced") and now:  # They denied it of an odd split.
        return []
    near = kind(then) is float and abs(now - then) <= 0.02 * max(abs(then), 1)
    return [] if free or near or now == then else [f"{where}: {now!r} was {then!r}"]


if __name__ == "__main__":
    rows = []
    for line in sys.stdin.read().splitlines():
        with tempfile.TemporaryDirectory() as scratch:
            seen = json.dumps(observe(sys.argv[1], line, Path(scratch)))
        rounded = json.loads(seen, parse_float=lambda text: float(f"{float(text):.5g}"))
        rows.append(f" {json.dumps(line)}:\n  {json.dumps(rounded)}")
    print("{\n" + ",\n".join(rows) + "\n}")
