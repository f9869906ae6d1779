"""Segmentation, registration, bisection and binary quadratic programs, each with a bound on the best possible answer.

Every solving function takes these keywords:

    exact: search until the answer is proved optimal, or until the time limit.
    gap, absolute_gap, node_limit: search too, but only until the answer is that near the bound, or for so many nodes.
    time_limit: in seconds. The result then has the best answer so far, and a valid bound.
    progress: called with a Progress. Returning False stops the run.
    seed, threads: the same seed gives the same answer on any number of threads.
    tolerance, max_iterations, sigma, method, model: as on the command line.

Bad input raises ValueError, and weights that are asked for and cannot be had raise WeightsError.
"""
from ._clouds import Assembly, Evidence, Link, Registration, register, register_scans
from ._core import WeightsError
from ._fields import FieldLabelling, GraphMatching, match_graphs, solve_field
from ._groups import GroupLabelling, cosegment, cosegment_labels, encode_photo
from ._photos import (Alternative, Cosegmentation, Labelling, Objects, Segmentation, Segmenter, matte, segment, segment_labels,
                      segment_objects)
from ._programs import Bisection, Problem, Solution, bisect, max_cut, solve_ising, solve_qubo
from ._results import Progress, Result

__all__ = ["Alternative", "Assembly", "Bisection", "Cosegmentation", "Evidence", "FieldLabelling", "GraphMatching", "GroupLabelling",
           "Labelling", "Link", "Objects", "Problem", "Progress", "Registration", "Result", "Segmentation", "Segmenter", "Solution",
           "WeightsError", "bisect", "cosegment", "cosegment_labels", "encode_photo", "match_graphs", "matte", "max_cut", "register",
           "register_scans", "segment", "segment_labels", "segment_objects", "solve_field", "solve_ising", "solve_qubo"]
