"""Segmentation and co-segmentation."""
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Bytes, belief_bytes, mark_bytes, photo_bytes, unpacked
from ._results import Result, keywords

Box = tuple[int, int, int, int]
Link = tuple[tuple[int, int], tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Segmentation(Result):
    """`mask` is True on the object, or None if no mask meets the constraints."""

    mask: Optional[NDArray[np.bool_]]


@dataclass(frozen=True, eq=False)
class Labelling(Result):
    """`labels` has one of the marks' values for each pixel."""

    labels: Bytes


@dataclass(frozen=True, eq=False)
class Cosegmentation(Result):
    """A mask and a confidence from 0 to 1 for each photo. `absent` lists those that seem to lack the object."""

    masks: list[NDArray[np.bool_]]
    confidences: list[float]
    absent: list[int]


class Segmenter:
    """Keeps a photo's superpixels and cues, so that solving again after a new stroke is quick."""

    def __init__(self, photo: ArrayLike) -> None:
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


def _subject(photo: ArrayLike | Segmenter) -> object:
    return photo._prepared if isinstance(photo, Segmenter) else photo_bytes(photo)


def segment(photo: ArrayLike | Segmenter, marks: Optional[ArrayLike] = None, *, box: Optional[Box] = None,
            prior: Optional[ArrayLike] = None, area: Optional[tuple[float, float]] = None, must_link: Sequence[Link] = (),
            cannot_link: Sequence[Link] = (), border_background: bool = False, **options: Any) -> Segmentation:
    """Cuts an object out of a grey, RGB or RGBA photo.

    `marks` has 1 on the object, 2 on the background, and 0 elsewhere. They may be left out if there is a `box`
    (left, top, right, bottom, inclusive) or a `prior` (another tool's mask or probabilities). `area` is the least
    and the most of the photo that the object covers, from 0 to 1. A link is two points, each (x, y).
    """
    summary, mask = _core.segment(_subject(photo), mark_bytes(marks), keywords(
        options, box=box, prior=belief_bytes(prior, "the prior"), area=area, must_link=must_link, cannot_link=cannot_link,
        border_background=border_background))
    return Segmentation(None if mask is None else unpacked(mask, np.uint8)[..., 0] > 0, **summary)


def segment_labels(photo: ArrayLike | Segmenter, marks: ArrayLike, **options: Any) -> Labelling:
    """Labels a whole photo. `marks` has 0 for an unmarked pixel, and from 2 to 64 other values up to 255."""
    summary, labels = _core.segment(_subject(photo), mark_bytes(marks), keywords(options, labels=True))
    return Labelling(unpacked(labels, np.uint8)[..., 0], **summary)


def matte(photo: ArrayLike, mask: ArrayLike) -> Bytes:
    """The masked object in RGBA, with soft alpha along its outline and no fringe of the background's colour."""
    return unpacked(_core.matte(photo_bytes(photo), belief_bytes(mask, "the mask")), np.uint8)


def cosegment(photos: Sequence[ArrayLike], *, marks: Sequence[Optional[ArrayLike]] = (), boxes: Sequence[Optional[Box]] = (),
              priors: Sequence[Optional[ArrayLike]] = (), **options: Any) -> Cosegmentation:
    """Finds the object that the photos have in common. Each kind of hint is a list, with None for a photo without."""
    if isinstance(photos, np.ndarray) and photos.ndim == 3 and photos.shape[2] in (1, 3, 4):
        raise ValueError(f"the photos must be a list; an array of the shape {photos.shape} is one photo")
    summary, masks, confidences, absent = _core.cosegment(
        [photo_bytes(photo, f"photo {k}") for k, photo in enumerate(photos)], [mark_bytes(own) for own in marks],
        [belief_bytes(own, "a prior") for own in priors], keywords(options, boxes=boxes))
    return Cosegmentation([unpacked(mask, np.uint8)[..., 0] > 0 for mask in masks], confidences, absent, **summary)
