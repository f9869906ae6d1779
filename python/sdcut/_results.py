"""What every solving function takes and gives."""
from dataclasses import dataclass
from typing import Any

import numpy as np

STOPS = {"gap", "absolute_gap", "node_limit"}
SHARED = STOPS | {"exact", "time_limit", "progress", "seed", "threads", "tolerance", "max_iterations", "sigma", "method", "model"}


@dataclass(frozen=True)
class Progress:
    """A run so far. A value that is not yet known is NaN."""

    stage: str
    seconds: float
    objective: float
    bound: float
    nodes: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """No answer does better than `bound`, and `gap` is its distance from `objective`, over the larger magnitude.

    `status` is "optimal" or "infeasible" if that is proved. Otherwise it says why the work ended: "converged" (the relaxation),
    "feasible" (none was needed), "gap_limit", "node_limit", "time_limit", "iteration_limit", "memory_limit" or "interrupted".
    `seconds` is the time that the work took.
    """

    status: str
    objective: float
    bound: float
    gap: float
    certificate: str
    iterations: int
    nodes: int
    seconds: float = float("nan")


def goes_on(reply: object) -> bool:
    """Only a false truth value stops a run, so a callback need not return anything."""
    return not isinstance(reply, (bool, np.bool_)) or bool(reply)


def keywords(shared: dict[str, Any], **own: Any) -> dict[str, Any]:
    """A function's own keywords, with the shared ones that it was given."""
    for name in shared.keys() - SHARED:
        raise TypeError(f"unexpected keyword {name!r}")
    limit, listener = shared.get("time_limit"), shared.get("progress")
    if limit is not None and not (hasattr(limit, "__float__") and limit > 0):
        raise ValueError(f"the time limit must be a positive number, not {limit!r}")
    if listener is not None and not callable(listener):
        raise ValueError(f"progress must be a function, not {listener!r}")
    if listener is not None:
        own["progress"] = lambda *fields: goes_on(listener(Progress(*fields)))
    if any(shared.get(name) is not None for name in STOPS):
        own["exact"] = True
    return {**shared, **own}
