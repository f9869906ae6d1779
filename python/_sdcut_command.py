"""The `sdcut` command of a wheel. It stands outside the package, so that starting it does not import NumPy."""
import os
import signal
import sys


def main() -> None:
    program = os.path.join(os.path.dirname(__file__), "sdcut", "bin", "sdcut")
    if not os.path.exists(program):
        sys.exit("sdcut: this package was built without the command")
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that.
    os.execv(program, [program, *sys.argv[1:]])
