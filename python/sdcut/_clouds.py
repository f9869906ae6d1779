"""Registration."""
from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import FilePath, Integers, Reals, numbers, optional_reals, reals, unpacked
from ._results import Result, keywords

CloudLike = Union[ArrayLike, FilePath]


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the verdict on two scans rests on; docs/register.md explains each. `free_space` is NaN without both viewpoints."""

    agreement: float
    weakest_agreement: float
    support: int
    rival_bound: int
    rival_share: float
    free_space: float
    misfit: float
    free_turn: bool
    free_direction: Optional[Reals]


@dataclass(frozen=True, eq=False)
class Registration(Result):
    """`transform` takes the source to the target. Trust it only if `aligned`; otherwise `doubt` says why not.

    `matches` has a row of the source and a row of the target in each of its rows. `covariance` is that of a small turn about `pivot`
    and a shift. With a noise, each row of `residuals` is a source, a target, their distance once aligned, and 1 if the pose rests on it.
    """

    transform: Reals
    matches: Integers
    aligned: bool
    doubt: str
    scale: float
    overlap: float
    rmse: float
    evidence: Optional[Evidence] = field(default=None, kw_only=True)
    covariance: Optional[Reals] = field(default=None, kw_only=True)
    pivot: Optional[Reals] = field(default=None, kw_only=True)
    residuals: Optional[Reals] = field(default=None, kw_only=True)
    viewpoints_inferred: bool = field(default=False, kw_only=True)


@dataclass(frozen=True, eq=False)
class Link:
    """A candidate pose between two scans. `aligned` is the verdict on those two alone."""

    transform: Reals
    evidence: Evidence
    source: int
    target: int
    used: bool
    aligned: bool
    overlap: float
    rmse: float


@dataclass(frozen=True, eq=False)
class Assembly(Result):
    """Each of `poses` takes a scan to the first one, and is NaN unless that is `placed`. `aligned` says that all are.

    `transforms` are the same, with the identity in place of NaN. `reasons` say why a scan is not placed. Scans that hold together have
    one number in `groups`, and `group_poses` take them to their group's first scan.
    """

    transforms: list[Reals]
    placed: list[bool]
    aligned: bool
    reasons: Sequence[str] = field(default=(), kw_only=True)
    groups: Sequence[int] = field(default=(), kw_only=True)
    group_poses: Sequence[Reals] = field(default=(), kw_only=True)
    links: Sequence[Link] = field(default=(), kw_only=True)
    viewpoints_inferred: bool = field(default=False, kw_only=True)

    @property
    def poses(self) -> list[Reals]:
        return [transform * (1 if placed else np.nan) for transform, placed in zip(self.transforms, self.placed)]


def _array(packed: Any) -> Optional[Reals]:
    return None if packed is None else unpacked(packed, np.float64)


def _vector(packed: Any) -> Optional[Reals]:
    return None if packed is None else unpacked(packed, np.float64)[:, 0]


def _evidence(fields: Any) -> Evidence:
    given: Any = (*fields[:-1], _vector(fields[-1]))
    return Evidence(*given)


class _Cloud:
    """`rows` has each point's place in its file, of which points that are not finite, withheld or noise are left out."""

    def __init__(self, given: CloudLike, name: str) -> None:
        self.faces, self.viewpoint = None, None
        if not isinstance(given, (str, os.PathLike)):
            self.points = reals(given, name, 2)
            self.rows = np.arange(len(self.points))
            return
        points, rows, self.faces, viewpoint, notes = _core.read_cloud(os.fsencode(given))
        self.points, self.rows, self.viewpoint = unpacked(points, np.float64), np.array(rows), _vector(viewpoint)
        for note in notes:
            warnings.warn(note, stacklevel=3)

    def own(self, rows: Any) -> Any:
        if not np.isin(rows, self.rows).all():
            raise ValueError("a match names a row that is not among its cloud's points")
        return np.searchsorted(self.rows, rows)


def _viewpoints(viewpoint: Union[ArrayLike, bool, None], clouds: Sequence[_Cloud]) -> dict[str, Any]:
    if viewpoint is None or viewpoint is False:
        return {"viewpoints": [cloud.viewpoint for cloud in clouds if viewpoint is None], "infer_viewpoints": viewpoint is None}
    places = reals(viewpoint, "the viewpoint", 1, 2)
    return {"viewpoints": [places] * len(clouds) if places.ndim == 1 else list(places)}


def register(source: CloudLike, target: CloudLike, *, mode: str = "auto", scale: bool = False, init: Optional[ArrayLike] = None,
             up: Optional[str] = None, voxel: Optional[float] = None, source_faces: Optional[ArrayLike] = None,
             target_faces: Optional[ArrayLike] = None, source_features: Optional[ArrayLike] = None,
             target_features: Optional[ArrayLike] = None, viewpoint: Union[ArrayLike, bool, None] = None,
             matches: Optional[ArrayLike] = None, noise: Optional[float] = None, **options: Any) -> Registration:
    """Matches two small sets of 2-D or 3-D points, or aligns two scans. Each is an array with a point in each row, or a file.

    `mode` is "auto", "sets" or "scans". `scale` also estimates a scale. `init` is a transform to refine. `up` is "x", "y" or "z", for
    levelled scans. Faces are a mesh's triangles. Features have a row for each point. `viewpoint` is the sensor's place in both scans'
    own frames, or a row for each; False infers none.

    With `noise`, a right match lies within that of its partner, and the largest set that agrees is found among `matches`, which has a
    row of the source and one of the target in each row. Without `matches`, all pairs are candidates.
    """
    first, second = _Cloud(source, "the source"), _Cloud(target, "the target")
    pairs = None if matches is None else numbers(matches, "the matches", 2)
    if pairs is not None and pairs.shape[1] != 2:
        raise ValueError(f"the matches must have two columns; their shape is {pairs.shape}")
    summary, transform, found, evidence, covariance, pivot, packed, inferred, *rest = _core.register(first.points, second.points, keywords(
        options, mode=mode, scale=scale, init=optional_reals(init, "init", 2), up=up, voxel=voxel, noise=noise,
        matches=None if pairs is None else np.c_[first.own(pairs[:, 0]), second.own(pairs[:, 1])].tolist(),
        source_faces=first.faces if source_faces is None else source_faces,
        target_faces=second.faces if target_faces is None else target_faces,
        source_features=optional_reals(source_features, "the source's features", 1, 2),
        target_features=optional_reals(target_features, "the target's features", 1, 2), **_viewpoints(viewpoint, (first, second))))

    def in_files(rows: Any) -> Any:
        return np.c_[first.rows[rows[:, 0].astype(int)], second.rows[rows[:, 1].astype(int)], rows[:, 2:]]

    return Registration(unpacked(transform, np.float64), in_files(np.array(found, np.int64).reshape(-1, 2)), *rest, **summary,
                        evidence=_evidence(evidence), covariance=_array(covariance), pivot=_vector(pivot),
                        residuals=None if packed is None else in_files(_array(packed)), viewpoints_inferred=inferred)


def register_scans(scans: Sequence[CloudLike], *, up: Optional[str] = None, voxel: Optional[float] = None,
                   viewpoint: Union[ArrayLike, bool, None] = None, init: Optional[Sequence[ArrayLike]] = None, **options: Any) -> Assembly:
    """Places two scans or more in the first one's frame. `init` has a rough pose for each, which are refined in place of a search."""
    clouds = [_Cloud(scan, f"scan {k}") for k, scan in enumerate(scans)]
    summary, placements, links, inferred, aligned = _core.register_scans([cloud.points for cloud in clouds], keywords(
        options, up=up, voxel=voxel, initial_poses=[] if init is None else [reals(pose, "a pose", 2) for pose in init],
        **_viewpoints(viewpoint, clouds)))
    transforms, placed, groups, group_poses, reasons = zip(*placements)
    return Assembly([unpacked(pose, np.float64) for pose in transforms], list(placed), aligned, **summary, reasons=list(reasons),
                    groups=list(groups), group_poses=[unpacked(pose, np.float64) for pose in group_poses], viewpoints_inferred=inferred,
                    links=[Link(unpacked(pose, np.float64), _evidence(evidence), *rest) for pose, evidence, *rest in links])
