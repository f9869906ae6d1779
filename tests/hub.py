"""Tests run without the hub, so that the default model is the fast one, unless they ask for the `weights` fixture."""
import os
import tempfile

import pytest

USUAL = dict(os.environ)
FEATURES = tempfile.TemporaryDirectory()  # In place of the user's cache of features.
os.environ.update(XDG_CACHE_HOME=FEATURES.name, HF_HUB_OFFLINE="1", HF_HUB_CACHE=os.devnull + "/no-cache")


def usual_cache():
    home = USUAL.get("HF_HOME") or os.path.join(USUAL.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "huggingface")
    return USUAL.get("HF_HUB_CACHE") or USUAL.get("HUGGINGFACE_HUB_CACHE") or os.path.join(home, "hub")


def skip_without_weights(failure):
    """CI sets SDCUT_NEED_WEIGHTS, so that it cannot pass without these tests."""
    if failure:
        assert "weights cannot be had" in failure and not os.environ.get("SDCUT_NEED_WEIGHTS"), failure
        pytest.skip(f"needs the weights: {failure}")
