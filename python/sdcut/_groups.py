"""Co-segmentation."""
from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Bytes, PhotoLike, belief_bytes, mark_bytes, photo_bytes, unpacked
from ._photos import _MODELS, Box, Cosegmentation, _clicks, _mask
from ._results import Result, keywords
from ._weights import Folder, choose_model

Cache = Union[str, os.PathLike[str], bool]


@dataclass(frozen=True, eq=False)
class GroupLabelling(Result):
    """`labels` has for each photo one of the marks' values at each pixel. It is empty if the run was stopped early."""

    labels: list[Bytes]
    notes: tuple[str, ...] = ()


def _listed(photos: Sequence[PhotoLike]) -> list[Bytes]:
    if isinstance(photos, np.ndarray) and photos.ndim == 3 and photos.shape[2] in (1, 3, 4):
        raise ValueError(f"the photos must be a list; an array of the shape {photos.shape} is one photo")
    return [photo_bytes(photo, f"photo {k}") for k, photo in enumerate(photos)]


def _storage(features: Sequence[Optional[bytes]], cache: Cache, cache_size: float) -> dict[str, Any]:
    if not cache_size >= 0:
        raise ValueError(f"cache_size must be in gigabytes, not {cache_size!r}")
    folder = (_core.usual_feature_cache() if cache else b"") if isinstance(cache, bool) else os.fsencode(cache)
    return dict(features=[own or b"" for own in features], cache=folder if cache_size > 0 else b"", cache_bytes=1e9 * cache_size)


def encode_photo(photo: PhotoLike, *, weights: Folder = None, threads: Optional[int] = None) -> bytes:
    """The networks' features of a photo, 4.6 MB, for cosegment's `features`. Any machine may compute them."""
    given = photo_bytes(photo)
    folder = choose_model({"model": "pretrained"}, weights, dino=True)
    return _core.encode_photo(given, keywords({"threads": threads}, weights=folder))


def cosegment(photos: Sequence[PhotoLike], *, marks: Sequence[Optional[ArrayLike]] = (), boxes: Sequence[Optional[Box]] = (),
              priors: Sequence[Optional[ArrayLike]] = (), clicks: Sequence[Optional[Mapping[str, ArrayLike]]] = (),
              features: Sequence[Optional[bytes]] = (), weights: Folder = None, cache: Cache = True, cache_size: float = 6,
              **options: Any) -> Cosegmentation:
    """Finds the object that the photos have in common. Each kind of hint is a list, with None for a photo without.

    A photo's `clicks` are a dict of `points` and perhaps `point_labels`. Those, `model` and `weights` are as for segment.

    `features` has what encode_photo gave for each photo. The others are kept in the folder `cache`, up to `cache_size`
    gigabytes: True is the command's own folder, and False keeps nothing.
    """
    if not all(own is None or (isinstance(own, Mapping) and own.keys() <= {"points", "point_labels"}) for own in clicks):
        raise ValueError("each photo's clicks must be None, or a dict with the keys points and point_labels")
    given = _listed(photos)
    hints = dict(marks=[mark_bytes(own) for own in marks], boxes=boxes, priors=[belief_bytes(own, "a prior") for own in priors],
                 clicks=[_clicks(own.get("points"), own.get("point_labels")) if own else [] for own in clicks])
    folder = choose_model(options, weights, dino=True)
    summary, masks, confidences, absent, model, notes = _core.cosegment(
        given, keywords(options, weights=folder, **hints, **_storage(features, cache, cache_size)))
    return Cosegmentation([_mask(mask) for mask in masks], confidences, absent, _MODELS[model], tuple(notes), **summary)


def cosegment_labels(photos: Sequence[PhotoLike], marks: Sequence[Optional[ArrayLike]], *, features: Sequence[Optional[bytes]] = (),
                     weights: Folder = None, cache: Cache = True, cache_size: float = 6, **options: Any) -> GroupLabelling:
    """Labels every photo from the marks on a few, whose values mean the same in each. It needs the pretrained model."""
    given, marked = _listed(photos), [mark_bytes(own) for own in marks]
    if options.get("model") in (None, "default"):
        options["model"] = "pretrained"
    folder = choose_model(options, weights, sam=False, dino=True)
    summary, labels, notes = _core.cosegment_labels(
        given, keywords(options, weights=folder, marks=marked, **_storage(features, cache, cache_size)))
    return GroupLabelling([unpacked(own, np.uint8)[..., 0] for own in labels], tuple(notes), **summary)
