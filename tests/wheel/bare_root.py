"""What scripts/test-wheel runs in a root that has only Python and the wheel."""
import ctypes.util
import functools
import http.server
import json
import os
import shutil
import subprocess
import sys
import threading
import urllib.request
from importlib import metadata
from pathlib import Path

import numpy as np

import sdcut

COMMAND = Path(sys.executable).with_name("sdcut")
assert not shutil.which("cc") and not ctypes.util.find_library("opencv_core") and not ctypes.util.find_library("vl")

# The root has no network of its own, so a local server stands in for the hub, with the weights if they could be had.
WEIGHTS = Path("/hub").exists()
hub = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(http.server.SimpleHTTPRequestHandler, directory="/hub"))
threading.Thread(target=hub.serve_forever, daemon=True).start()
os.environ["HF_ENDPOINT"] = f"http://127.0.0.1:{hub.server_port}"

said = subprocess.run([COMMAND, "demo", "-o", "/out"], stdout=subprocess.PIPE, text=True, check=True, timeout=600).stdout
pictures = said.split("The pictures:")[1].split()
assert ("confidence" in said) == WEIGHTS
assert len(pictures) >= 4 and all(Path(picture).read_bytes().startswith(b"\x89PNG") for picture in pictures)

with subprocess.Popen([COMMAND, "draw", "-o", "/drawings", "--json"], stdout=subprocess.PIPE) as server:
    try:
        url = json.loads(server.stdout.readline())["url"]
        assert b"<canvas" in urllib.request.urlopen(url, timeout=60).read()
        assert json.load(urllib.request.urlopen(url + "photos/0", timeout=60))["width"] == 600
    finally:
        server.terminate()

photo = np.zeros((60, 80, 3), "u1")
photo[15:45, 20:60] = 200, 30, 30
found = sdcut.segment(photo, box=(17, 12, 62, 47))
assert (found.mask == (photo[..., 0] > 0)).mean() > 0.98 and (found.model == "pretrained") == WEIGHTS
assert "libdnnl" in Path("/proc/self/maps").read_text() or not WEIGHTS
assert sdcut.max_cut(1 - np.eye(4)).objective == 4

files = metadata.files("sdcut")
notices = next(file for file in files if file.match("licenses/README.txt")).read_text()
libraries = [file.name for file in files if file.parent.name == "sdcut.libs"]
assert libraries and all(name in notices for name in libraries)
assert not any(name.startswith(("libjbig", "libx265")) for name in libraries), "these are under the GPL"
print("" if WEIGHTS else "The pretrained model was skipped, since its weights cannot be had.")
print("wheel: 1 passed, 0 failed")
