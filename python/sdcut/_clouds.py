"""Registration."""
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Integers, Reals, optional_reals, reals, unpacked
from ._results import Result, keywords


@dataclass(frozen=True, eq=False)
class Registration(Result):
    """`transform` takes the source to the target. Trust it only if `aligned`; otherwise `doubt` says why not.

    `matches` has a row of the source and a row of the target in each of its rows.
    """

    transform: Reals
    matches: Integers
    aligned: bool
    doubt: str
    scale: float
    overlap: float
    rmse: float


@dataclass(frozen=True, eq=False)
class Assembly(Result):
    """Each of `transforms` takes a scan to the first one, if it is `placed`. `aligned` says that all are."""

    transforms: list[Reals]
    placed: list[bool]
    aligned: bool


def register(source: ArrayLike, target: ArrayLike, *, mode: str = "auto", scale: bool = False, init: Optional[ArrayLike] = None,
             up: Optional[str] = None, voxel: Optional[float] = None, source_faces: Optional[ArrayLike] = None,
             target_faces: Optional[ArrayLike] = None, source_features: Optional[ArrayLike] = None,
             target_features: Optional[ArrayLike] = None, **options: Any) -> Registration:
    """Matches two small sets of 2-D or 3-D points, one a row, or aligns two scans.

    `mode` is "auto", "sets" or "scans". `scale` also estimates a scale. `init` is a transform to refine. `up` is "x",
    "y" or "z", for levelled scans. Faces are a mesh's triangles. Features, for sets, have a row for each point.
    """
    summary, transform, matches, *rest = _core.register(reals(source, "the source", 2), reals(target, "the target", 2), keywords(
        options, mode=mode, scale=scale, init=optional_reals(init, "init", 2), up=up, voxel=voxel, source_faces=source_faces,
        target_faces=target_faces, source_features=optional_reals(source_features, "the source's features", 1, 2),
        target_features=optional_reals(target_features, "the target's features", 1, 2)))
    return Registration(unpacked(transform, np.float64), np.array(matches, np.int64).reshape(-1, 2), *rest, **summary)


def register_scans(scans: Sequence[ArrayLike], *, up: Optional[str] = None, voxel: Optional[float] = None, **options: Any) -> Assembly:
    """Places two scans or more in the first one's frame."""
    summary, placements, aligned = _core.register_scans([reals(scan, f"scan {k}", 2) for k, scan in enumerate(scans)],
                                                        keywords(options, up=up, voxel=voxel))
    return Assembly([unpacked(pose, np.float64) for pose, _ in placements], [placed for _, placed in placements], aligned, **summary)
