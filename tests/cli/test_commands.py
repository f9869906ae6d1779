import json
import resource
import signal
import subprocess

import numpy as np
import pytest
from conftest import EXAMPLES, PHOTO, SDCUT, SOURCE, STROKES, call

SETS = (EXAMPLES / "register/points-a.csv", EXAMPLES / "register/points-b.csv")
SCANS = (EXAMPLES / "register/scan-a.ply", EXAMPLES / "register/scan-b.ply")
POINTS = EXAMPLES / "bisect/outlier.csv"
GROUP = sorted((EXAMPLES / "cosegment").iterdir())[:2]


def torus(run, side):
    signs = iter(np.random.default_rng(0).choice((-1, 1), 2 * side * side))
    rows = [f"{i + 1} {j + 1} {next(signs)}" for i in range(side * side)
            for j in (i - i % side + (i + 1) % side, (i + side) % side ** 2)]
    return run.file("torus.txt", f"{side * side} {len(rows)}\n" + "\n".join(rows))


@pytest.mark.parametrize("model", ["default", "paper"])
@pytest.mark.parametrize("words, sign", [(("segment", PHOTO, STROKES), -1), (("cosegment", GROUP[0]), -1), (("register", *SETS), 1),
                                         (("register", *SCANS), 1), (("bisect", POINTS), -1)])
def test_every_command_reports_a_bound_that_its_export_confirms(run, words, sign, model):
    exported = run.folder / "program.dat-s"
    report = run(*words, "--model", model, "--export-sdpa", exported)
    assert {"status", "objective", "bound", "gap", "rank", "iterations", "seconds", "regularized", "stages"} <= set(report)
    assert sign * report["bound"] >= sign * report["objective"]
    relaxed = run("solve", exported, "--tolerance", 0.01)["bound"]
    if report["certificate"] in ("flow", "enumeration"):  # These may be tighter than the relaxation.
        assert relaxed >= sign * report["objective"] - 1e-6
    else:
        assert relaxed == pytest.approx(sign * report["bound"], rel=0.04, abs=1e-6)


@pytest.mark.parametrize("method", ["dual", "spectral", "lowrank"])
def test_every_method_runs_every_application(run, method):
    for words in (("segment", PHOTO, STROKES), ("cosegment", *GROUP), ("register", *SETS), ("bisect", POINTS)):
        assert run.start(*words, "--method", method, "--max-iterations", 20) in (0, 3), run.done.stderr
        assert json.loads(run.done.stdout)["gap"] >= 0 and any(run.out.iterdir())


def test_the_transform_takes_the_source_onto_its_matches(run):
    assert run("register", *SETS)["status"] == "optimal"
    source, target = (np.loadtxt(path, delimiter=",", skiprows=1) for path in SETS)
    transform, pairs = np.loadtxt(run.out / "transform.txt"), np.loadtxt(run.out / "matches.csv", int, delimiter=",", skiprows=1)
    assert len(pairs) == 15 and np.abs(source[pairs[:, 0]] @ transform[:2, :2].T + transform[:2, 2] - target[pairs[:, 1]]).max() < 0.01
    assert json.loads(call(SDCUT, "info", run.out / "aligned.ply", "--json").stdout)["points"] == 15


def test_unrelated_clouds_exit_3_with_the_attempt_written(run):
    np.savetxt(run.folder / "noise.xyz", np.random.default_rng(0).random((3000, 3)))
    assert not run("register", SCANS[0], run.folder / "noise.xyz", status=3)["aligned"]
    assert (run.out / "transform.txt").exists()


def test_bad_input_and_usage(run):
    run.refuses("mixed dimensions", "register", SETS[0], SCANS[0])
    run.refuses("line.xyz: the points are collinear", "register", run.file("line.xyz", "0 0 0\n1 1 1\n2 2 2\n"), SCANS[0])
    run.refuses("absent.txt: cannot open", "solve", run.folder / "absent.txt")
    run.refuses("do not fix the trace", "solve", run.file("free.dat-s", "1\n1\n2\n1\n0 1 1 2 1\n1 1 1 1 1\n"))
    run.refuses("Did you mean '--tolerance'", "bisect", POINTS, "--tolerence", 1)
    run.refuses("Did you mean 'bisect'", "bisekt", POINTS)
    run.refuses("--sizes", "bisect", POINTS, "--sizes", "1")
    run.refuses("--time-limit", "bisect", POINTS, "--time-limit", "soon")
    small = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))}
    run.refuses("GB of memory", "solve", run.file("vast.txt", "19000000 1\n1 2 1\n"), **small)


def test_an_infeasible_sdp_exits_3(run):
    sdp = run.file("no.dat-s", "3\n1\n2\n1 1 5\n1 1 1 1 1\n2 1 2 2 1\n3 1 1 2 1\n")
    assert run("solve", sdp, status=3)["status"] == "infeasible"


def test_a_failed_write_leaves_nothing(run):
    small = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))}
    run.refuses("cannot write", "register", *SCANS, **small)
    done = call(SDCUT, "bisect", POINTS, "-o", run.file("plain", "") / "below")
    assert done.returncode == 2 and "cannot write" in done.stderr


def test_an_input_is_never_overwritten(run):
    points = run.file("labels.txt", POINTS.read_text())
    done = call(SDCUT, "bisect", points, "-o", run.folder)
    assert done.returncode == 2 and "is an input" in done.stderr
    run.refuses("is an input", "bisect", points, "--export-sdpa", points)
    assert points.read_text() == POINTS.read_text()


def test_a_time_limit_and_an_interrupt_keep_the_work(run):
    graph = torus(run, 120)
    best = run("solve", graph)["objective"]
    limited = run("solve", graph, "--tolerance", 1e-12, "--time-limit", 0.3)
    assert limited["status"] == "time_limit" and limited["bound"] >= best
    words = [SDCUT, "solve", graph, "--format", "maxcut", "--tolerance", "1e-12", "-o", run.folder / "stopped", "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stderr.readline()  # The first line of progress.
        process.send_signal(signal.SIGINT)
        report = json.loads(process.communicate()[0])
    assert process.returncode == 130 and report["status"] == "interrupted" and report["bound"] >= best
    assert len(np.loadtxt(run.folder / "stopped/labels.txt")) == 120 * 120


@pytest.mark.parametrize("command", ["segment", "cosegment", "register", "bisect", "solve", "info", "demo"])
def test_help_has_examples_and_completion_knows_the_flags(command):
    assert f"Examples:\n  sdcut {command}" in call(SDCUT, command, "--help").stdout
    script = f'source "$0"; COMP_WORDS=("$1" {command} --he); COMP_CWORD=2; _sdcut; echo "${{COMPREPLY[@]}}"'
    assert call("bash", "-c", script, SOURCE / "packaging/completion.bash", SDCUT).stdout == "--help\n"
