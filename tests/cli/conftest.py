import json
import os
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ["SDCUT_BUILD"])
SOURCE = Path(os.environ["SDCUT_SOURCE"])
SDCUT = BUILD / "bin/sdcut"
EXAMPLES = SOURCE / "datasets"
PHOTO, STROKES = EXAMPLES / "segment/coffee.jpg", EXAMPLES / "segment/coffee-strokes.png"


def call(*words, **options):
    return subprocess.run([str(word) for word in words], capture_output=True, text=True, **options)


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
