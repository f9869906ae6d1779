"""Command lines written for the first release. release_1.json has what that release gave for each: never change it to fit."""
import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, PHOTO, SDCUT, STROKES, call
from PIL import Image

RELEASED = json.loads(Path(__file__).with_name("release_1.json").read_text())


def fields(value, prefix=""):
    if isinstance(value, list):
        return {f"{prefix}:list"}.union(*(fields(item, prefix + "[]") for item in value[:1]))
    if isinstance(value, dict):
        return set().union(*(fields(item, f"{prefix}.{key}") for key, item in value.items()))
    return {f"{prefix}:{'text' if isinstance(value, str) else 'flag' if isinstance(value, bool) else 'number'}"}


def observe(program, line, folder):
    """The exit status, the JSON fields with their types, and the files with their CSV headers."""
    for name, source in (("photos/cup.jpg", PHOTO), ("marks/cup.png", STROKES), ("data", EXAMPLES)):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).symlink_to(source)
    (folder / "truth").mkdir()
    Image.fromarray(np.repeat(np.array([[[0, 90, 0], [200, 0, 0]]], "u1"), 300, 1).repeat(400, 0)).save(folder / "truth/cup.png")
    (folder / "ring.txt").write_text("5 5\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n5 1 1\n")
    (folder / "ring.graph").write_text("4 4\n2 4\n1 3\n2 4\n1 3\n")
    (folder / "ring.mtx").write_text("%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 1 4\n2 1 1\n3 2 1\n")
    (folder / "q.txt").write_text("2 3\n1 1 -1\n2 2 -1\n1 2 2\n")
    (folder / "sdp.dat-s").write_text("2\n1\n2\n1 1\n0 1 1 2 1\n1 1 1 1 1\n2 1 2 2 1\n")
    done = call(program, *shlex.split(line), cwd=folder)
    files = [path.name + (":" + path.read_text().split("\n")[0] if path.suffix == ".csv" else "") for path in folder.glob("out/*")]
    report = json.loads(done.stdout) if "--json" in line else {}
    return {"status": done.returncode, "fields": sorted(fields(report)), "files": sorted(files)}


@pytest.mark.parametrize("line", RELEASED["runs"])
def test_a_released_command_line_gives_all_that_it_gave(line, tmp_path):
    now, then = observe(SDCUT, line, tmp_path), RELEASED["runs"][line]
    assert now["status"] == then["status"]
    assert set(then["fields"]) <= set(now["fields"]) and set(then["files"]) <= set(now["files"])


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_every_released_flag_is_there(command):
    words = call(SDCUT, command, "--help").stdout.split()
    assert set(RELEASED["flags"][command]) <= set(words)
