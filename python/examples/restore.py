"""Restores a noisy picture by a Markov field: restore.py NOISY.png RESTORED.png"""
import sys

import numpy as np
from PIL import Image

import sdcut

noisy = np.asarray(Image.open(sys.argv[1]).convert("L"), float)
levels = np.linspace(0, 255, 16)
pixels = np.arange(noisy.size).reshape(noisy.shape)
edges = np.r_[np.c_[pixels[:, :-1].ravel(), pixels[:, 1:].ravel()], np.c_[pixels[:-1].ravel(), pixels[1:].ravel()]]
unary = np.minimum(np.abs(noisy.reshape(-1, 1) - levels), 100)  # A pixel keeps near its value, unless that is wild.
pairwise = 0.6 * np.minimum(np.abs(levels[:, None] - levels), 51)  # Neighbours are alike, except across an edge.
found = sdcut.solve_field(unary, edges, pairwise)
assert found.labels is not None
Image.fromarray(levels[found.labels].reshape(noisy.shape).astype(np.uint8)).save(sys.argv[2])
print(f"energy {found.objective:.0f}, within {found.gap:.2%} of the least, in {found.seconds:.1f} s")
