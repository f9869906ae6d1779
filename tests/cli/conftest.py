import json
import os
import subprocess
from pathlib import Path

import pytest
from hub import USUAL, skip_without_weights, usual_cache

BUILD = Path(os.environ["SDCUT_BUILD"])
SOURCE = Path(os.environ["SDCUT_SOURCE"])
SDCUT = BUILD / "bin/sdcut"
EXAMPLES = SOURCE / "datasets"
PHOTO, STROKES = EXAMPLES / "segment/coffee.jpg", EXAMPLES / "segment/coffee-strokes.png"


def call(*words, **options):
    return subprocess.run([str(word) for word in words], capture_output=True, text=True, **options)


def outside_tool(name):
    """Something that Debian lacks. scripts/install-tools fetches it; without it, the test is skipped, except in CI."""
    path = SOURCE / "build-tools" / name
    if not path.exists():
        (pytest.fail if os.environ.get("SDCUT_NEED_TOOLS") else pytest.skip)(f"needs {name}, from scripts/install-tools")
    return path


class Runner:
    """Runs sdcut with a new output folder each time."""

    def __init__(self, folder):
        self.folder, self.count = folder, 0

    def file(self, name, content):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def start(self, *words, **options):
        self.count += 1
        self.out = self.folder / f"out-{self.count}"
        self.done = call(SDCUT, *words, "-o", self.out, "--json", **options)
        return self.done.returncode

    def __call__(self, *words, status=0):
        assert self.start(*words) == status, self.done.stderr
        return json.loads(self.done.stdout)

    def refuses(self, message, *words, **options):
        assert self.start(*words, **options) == 2, self.done.stderr
        assert message in self.done.stderr
        assert not self.out.exists() and not self.done.stdout


@pytest.fixture
def run(tmp_path):
    return Runner(tmp_path)


@pytest.fixture(scope="session")
def weights(tmp_path_factory):
    """The user's cache of the hub, with both networks in it."""
    folder = tmp_path_factory.mktemp("fetching")
    (folder / "three.csv").write_text("x,y,label\n290,45,cup\n30,40,table\n290,150,coffee\n")
    for marks in ("--click=9,9", folder / "three.csv"):
        done = call(SDCUT, "segment", PHOTO, marks, "--model", "pretrained", "-o", folder, "-q", env=USUAL)
        skip_without_weights(done.stderr if done.returncode else "")
    return Path(usual_cache())


@pytest.fixture
def pretrained(weights, monkeypatch):
    """Makes the pretrained model the default."""
    monkeypatch.setenv("HF_HUB_CACHE", str(weights))
