import subprocess
import sys

import pytest
from hub import USUAL, skip_without_weights, usual_cache

FETCH = """import numpy, sdcut
sdcut.segment(numpy.eye(9), points=[(1, 1)], model="pretrained")
sdcut.segment_labels(numpy.eye(9), numpy.diag(range(9)), model="pretrained")"""


@pytest.fixture(scope="session")
def weights():
    """The user's cache of the hub, with both networks in it."""
    done = subprocess.run([sys.executable, "-c", FETCH], env=USUAL, capture_output=True, text=True)
    skip_without_weights(done.stderr if done.returncode else "")
    return usual_cache()
