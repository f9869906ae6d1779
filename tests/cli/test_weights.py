"""Fetching and checking the weights, against a hub of our own on the loopback interface."""
import http.server
import json
import shutil
import socket
import subprocess
import threading

import pytest
from conftest import PHOTO, SDCUT

SAM = "models--facebook--sam2.1-hiera-tiny"
REVISION = "de431c4043854a71d8101e17995dfe596bf101a5"
FILE = f"{SAM}/snapshots/{REVISION}/model.safetensors"
SIZE = 155_908_064
CLICK = ("segment", PHOTO, "--click=290,150")


class Hub(http.server.BaseHTTPRequestHandler):
    """Like the real one, it sends a request for a large file on to another address."""

    def do_GET(self):
        self.server.asked.append(self.path)
        if self.path == f"/facebook/sam2.1-hiera-tiny/resolve/{REVISION}/model.safetensors":
            self.send_response(302)
            self.send_header("Location", "/blob?signed=a%2Fb")
            return self.end_headers()
        if self.path != "/blob?signed=a%2Fb" or self.server.content is None:
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Length", str(self.server.stated or len(self.server.content)))
        self.end_headers()
        self.wfile.write(self.server.content)

    def log_message(self, *_):
        pass


@pytest.fixture
def hub(tmp_path, monkeypatch):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.asked, server.content, server.stated, server.cache = [], None, None, tmp_path / "home/hub"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        for name in ("HF_HUB_OFFLINE", "TRANSFORMERS_OFFLINE", "HF_HUB_CACHE", "HUGGINGFACE_HUB_CACHE", "HF_TOKEN"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("HF_HOME", str(tmp_path / "home"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
        server.shutdown()


@pytest.mark.parametrize("content, stated, cause", [
    (None, None, "404"), (b"<html>Log in</html>", None, "another file"), (b"abc", SIZE, "/model.safetensors: "), (SIZE, None, "SHA-256")])
def test_a_bad_download_leaves_nothing_and_the_default_falls_back(run, hub, content, stated, cause):
    hub.content, hub.stated = bytes(content) if content == SIZE else content, stated
    report = run(*CLICK)
    assert report["model"] == "fast" and cause in report["notes"][0] and "fast model runs" in run.done.stderr
    run.refuses("--weights FOLDER", *CLICK, "--model=pretrained")
    assert not [path for path in (hub.cache / SAM).rglob("*") if not path.is_dir()]


def test_a_hub_that_never_answers_is_given_up(run, hub, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{silent.getsockname()[1]}")
        assert "does not answer" in run(*CLICK)["notes"][0]


def test_nothing_is_fetched_offline_or_for_another_model_or_from_a_given_folder(run, hub, monkeypatch):
    assert "notes" not in run(*CLICK, "--model=fast")
    run.refuses(f"{run.folder}: has no sam2.1-hiera-tiny/model.safetensors", *CLICK, "--weights", run.folder)
    monkeypatch.setenv("HF_HUB_OFFLINE", "true")
    assert "HF_HUB_OFFLINE" in run(*CLICK)["notes"][0] and not hub.asked


@pytest.mark.parametrize("size, cause", [(0, "is cut off"), (5000, "is cut off"), (SIZE, "has been altered"), (SIZE + 1, "is another")])
def test_a_wrong_file_is_refused_by_name(run, hub, size, cause):
    given = run.folder / "given"
    for path, words in ((given / "sam2.1-hiera-tiny/model.safetensors", ["--weights", given]), (hub.cache / FILE, [])):
        path.parent.mkdir(parents=True)
        with open(path, "wb") as stream:
            stream.truncate(size)
        run.refuses(f"{path}: {cause}", *CLICK, *words)


def test_two_processes_fetch_once_into_the_hubs_own_layout(run, weights, hub):
    hub.content = (weights / FILE).read_bytes()
    both = [subprocess.Popen([SDCUT, *CLICK, "-o", run.folder / name, "--json"], stdout=subprocess.PIPE) for name in "ab"]
    assert [json.loads(process.communicate()[0])["model"] for process in both] == ["pretrained"] * 2 and len(hub.asked) == 2
    assert (hub.cache / FILE).is_symlink() and list((hub.cache / SAM / "blobs").iterdir()) == [(hub.cache / FILE).resolve()]
    shutil.copy(hub.cache / FILE, run.folder)
    shutil.rmtree(hub.cache)
    assert run(*CLICK, "--weights", run.folder)["model"] == "pretrained" and len(hub.asked) == 2
