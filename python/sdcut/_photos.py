"""Segmentation."""
from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Bytes, PhotoLike, belief_bytes, mark_bytes, numbers, photo_bytes, unpacked
from ._results import Result, keywords
from ._weights import Folder, choose_model

Box = tuple[int, int, int, int]
Link = tuple[tuple[int, int], tuple[int, int]]
_MODELS = ("fast", "paper", "pretrained")
_EXTENTS = ("whole", "part", "subpart", "group")


@dataclass(frozen=True, eq=False)
class Alternative:
    """What else a lone click could mean. `extent` is "whole", "part", "subpart", or "group" for something larger."""

    extent: str
    mask: NDArray[np.bool_]
    confidence: float


@dataclass(frozen=True, eq=False)
class Segmentation(Result):
    """`mask` is True on the object, or None if no mask meets the constraints. `model` says which one ran.

    From the pretrained model, `confidence` is the IoU to expect, and `alternatives` has the other readings of a lone click.
    """

    mask: Optional[NDArray[np.bool_]]
    model: str = "fast"
    confidence: float = float("nan")
    alternatives: tuple[Alternative, ...] = ()


@dataclass(frozen=True, eq=False)
class Labelling(Result):
    """`labels` has one of the marks' values for each pixel."""

    labels: Bytes
    model: str = "fast"


@dataclass(frozen=True, eq=False)
class Objects(Result):
    """`labels` has for each pixel its object's place in the list, from 1, or 0. Each object has a confidence."""

    labels: Bytes
    model: str
    confidences: list[float]


@dataclass(frozen=True, eq=False)
class Cosegmentation(Result):  # Released pickles look for it in this module.
    """A mask and the IoU to expect for each photo. `absent` lists those that seem to lack the object.

    `model` says which one ran, and `notes` what the marks changed.
    """

    masks: list[NDArray[np.bool_]]
    confidences: list[float]
    absent: list[int]
    model: str = "fast"
    notes: tuple[str, ...] = ()


class Segmenter:
    """Keeps a photo's features, so that solving again is quick. Points that extend the last list cost only the new ones."""

    def __init__(self, photo: PhotoLike) -> None:
        self._photo = photo_bytes(photo).copy()
        self._prepared = _core.Segmenter(self._photo)

    def __reduce__(self) -> tuple[type, tuple[Bytes]]:
        return Segmenter, (self._photo,)

    def segment(self, marks: Optional[ArrayLike] = None, **options: Any) -> Segmentation:
        """As sdcut.segment, with the same result."""
        return segment(self, marks, **options)

    def segment_labels(self, marks: ArrayLike, **options: Any) -> Labelling:
        """As sdcut.segment_labels, with the same result."""
        return segment_labels(self, marks, **options)

    def segment_objects(self, objects: Sequence[Mapping[str, Any]], **options: Any) -> Objects:
        """As sdcut.segment_objects, with the same result."""
        return segment_objects(self, objects, **options)


def _subject(photo: PhotoLike | Segmenter) -> object:
    return photo._prepared if isinstance(photo, Segmenter) else photo_bytes(photo)


def _mask(packed: tuple[Any, ...]) -> NDArray[np.bool_]:
    return unpacked(packed, np.uint8)[..., 0] > 0


def _clicks(points: Optional[ArrayLike], point_labels: Optional[ArrayLike]) -> list[tuple[int, int, bool]]:
    places = np.empty((0, 2)) if points is None or np.size(points) == 0 else np.atleast_2d(numbers(points, "the points", 1, 2))
    sides = np.ones(len(places)) if point_labels is None else np.atleast_1d(point_labels)
    if places.shape[1] != 2 or np.abs(places).max(initial=0) > 1e9:
        raise ValueError(f"each point must be (x, y), in pixels; the points have the shape {places.shape}")
    if sides.shape != (len(places),) or not np.isin(sides, (0, 1)).all():
        raise ValueError("point_labels must have a 1 (the object) or a 0 (the background) for each point")
    if places.dtype.kind == "f" and (places % 1).any() and 0 <= places.min() and places.max() <= 1:
        raise ValueError("the points must be in pixels, not in fractions of the photo")
    return [(int(np.floor(x)), int(np.floor(y)), bool(side)) for (x, y), side in zip(places, sides)]


def segment(photo: PhotoLike | Segmenter, marks: Optional[ArrayLike] = None, *, box: Optional[Box] = None,
            prior: Optional[ArrayLike] = None, area: Optional[tuple[float, float]] = None, must_link: Sequence[Link] = (),
            cannot_link: Sequence[Link] = (), border_background: bool = False, points: Optional[ArrayLike] = None,
            point_labels: Optional[ArrayLike] = None, extent: str = "whole", weights: Folder = None, **options: Any) -> Segmentation:
    """Cuts an object out of a grey, RGB or RGBA photo.

    `points` are clicks, each (x, y), in the order in which they were made. `point_labels` has 1 for those on the object and
    0 for the rest. One click is enough, and `extent` chooses among its readings: "whole", "part", "subpart" or "group".

    `model` is "pretrained", "fast" or "paper". The default is the first if its weights can be had, and else the second, with a
    warning. They are fetched from the Hugging Face hub once, unless `weights` names their folder.

    `marks` has 1 on the object, 2 on the background, and 0 elsewhere. They may be left out if there are points, a `box`
    (left, top, right, bottom, inclusive) or a `prior` (another tool's mask or probabilities). `area` is the least
    and the most of the photo that the object covers, from 0 to 1. A link is two points, each (x, y).
    """
    given = _subject(photo), mark_bytes(marks)
    own = dict(box=box, prior=belief_bytes(prior, "the prior"), area=area, must_link=must_link, cannot_link=cannot_link,
               border_background=border_background, clicks=_clicks(points, point_labels), extent=extent)
    folder = choose_model(options, weights)
    summary, mask, model, confidence, others = _core.segment(*given, keywords(options, weights=folder, **own))
    alternatives = tuple(Alternative(_EXTENTS[kind], _mask(other), sureness) for kind, other, sureness in others)
    return Segmentation(None if mask is None else _mask(mask), _MODELS[model], confidence, alternatives, **summary)


def segment_labels(photo: PhotoLike | Segmenter, marks: ArrayLike, *, weights: Folder = None, **options: Any) -> Labelling:
    """Labels a whole photo. `marks` has 0 for an unmarked pixel, and from 2 to 64 other values up to 255."""
    given = _subject(photo), mark_bytes(marks)
    folder = choose_model(options, weights, sam=False, dino=True)
    summary, labels, model = _core.segment_labels(*given, keywords(options, weights=folder))
    return Labelling(unpacked(labels, np.uint8)[..., 0], _MODELS[model], **summary)


def segment_objects(photo: PhotoLike | Segmenter, objects: Sequence[Mapping[str, Any]], *, marks: Optional[ArrayLike] = None,
                    weights: Folder = None, **options: Any) -> Objects:
    """Cuts out up to 64 objects, which do not overlap. Each is a dict with any of `box`, `points` and `point_labels`.

    `marks` has for each pixel 0, an object's place in the list from 1, or a higher value for the background.
    """
    if not all(isinstance(own, Mapping) and own.keys() <= {"box", "points", "point_labels"} for own in objects):
        raise ValueError("each object must be a dict with any of the keys box, points and point_labels")
    given = _subject(photo), mark_bytes(marks)
    listed = [(own.get("box"), _clicks(own.get("points"), own.get("point_labels"))) for own in objects]
    folder = choose_model(options, weights)
    summary, labels, model, confidences = _core.segment_objects(*given, keywords(options, weights=folder, objects=listed))
    return Objects(unpacked(labels, np.uint8)[..., 0], _MODELS[model], confidences, **summary)


def matte(photo: PhotoLike, mask: ArrayLike, *, hair: bool = False) -> Bytes:
    """The masked object in RGBA, with soft alpha along its outline and no fringe of the background's colour.

    With `hair`, it also takes in the strands that reach out of the mask over a plain or blurred background.
    """
    belief = belief_bytes(mask, "the mask")
    inside = None if belief is None else np.where(belief > belief.max() // 2, np.uint8(255), np.uint8(0))
    return unpacked(_core.matte(photo_bytes(photo), inside, hair), np.uint8)
