"""The choice between the pretrained model and the fast one."""
import os
import sys
import time
import warnings
from typing import Any, Optional, Union

from . import _core

Folder = Union[str, os.PathLike[str], None]
MODELS = ("default", "pretrained", "fast", "paper")


class _ProgressBar:
    """One changing line on a terminal, and a plain line now and then elsewhere."""

    def __init__(self) -> None:
        self.shown: Optional[float] = None
        self.terminal = sys.stderr is not None and sys.stderr.isatty()

    def show(self, line: str) -> None:
        if sys.stderr is not None and (self.shown is None or time.monotonic() - self.shown > (0.1 if self.terminal else 2)):
            print(f"\r{line}\033[K" if self.terminal else f"{line}\n", end="", file=sys.stderr, flush=True)
            self.shown = time.monotonic()

    def close(self) -> None:
        if self.terminal and self.shown is not None:
            print("\r\033[K", end="", file=sys.stderr, flush=True)


def choose_model(options: dict[str, Any], weights: Folder, sam: bool = True, dino: bool = False) -> Optional[bytes]:
    """The folder of the weights, if the pretrained model is to run. Leaves in `options` a model that every function knows."""
    model = options.get("model") or "default"
    if model not in MODELS:
        raise ValueError(f"model must be one of {list(MODELS)}")
    options["model"] = "paper" if model == "paper" else "default"
    studies_the_solver = options.get("method") not in (None, "auto") or options.get("sigma") is not None
    if model in ("fast", "paper") or (model == "default" and studies_the_solver):
        return None
    bar = _ProgressBar()
    try:
        folder, note = _core.find_weights(model == "pretrained", sam, dino, os.fsencode(weights or ""), bar.show)
    finally:
        bar.close()
    if note:
        warnings.warn(os.fsdecode(note), stacklevel=3)
    return folder or None
