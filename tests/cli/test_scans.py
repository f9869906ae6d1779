"""Registration of made-up scenes of each kind, and the files of surveys and robots."""
import json
import os
import struct

import numpy as np
import pytest
from conftest import SDCUT, SOURCE, call

RANDOM = np.random.default_rng(0)
BUMPS, HEIGHTS = RANDOM.normal(size=(70, 3)), RANDOM.uniform(-0.16, 0.26, 70)
POINTS = RANDOM.random((12, 3)) * 10


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def stone(rays):
    return rays * (1 + np.exp(28 * (rays @ unit(BUMPS).T - 1)) @ HEIGHTS)[:, None] * [0.8, 1.3, 1]


def view(angle, seed=0):
    rays = unit(np.random.default_rng([seed, int(100 * angle)]).normal(size=(16000, 3)))
    return stone(rays[rays @ (np.cos(angle), np.sin(angle), 0.1) > 0])


def turn(angle, tilt=0.0):
    c, s, d, t = np.cos(angle), np.sin(angle), np.cos(tilt), np.sin(tilt)
    return np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]]) @ np.array([[1, 0, 0], [0, d, -t], [0, t, d]])


def saved(run, name, points):
    np.savetxt(run.folder / name, points, "%.12g")
    return run.folder / name


def error(run, source, expected, name="transform.txt"):
    pose = np.loadtxt(run.out / name)
    return np.linalg.norm(source @ pose[:-1, :-1].T + pose[:-1, -1] - expected, axis=1).max()


def register(run, source, target, *options, status=0):
    return run("register", saved(run, "a.xyz", source), saved(run, "b.xyz", target), *options, status=status)


def test_the_verdict_comes_with_its_evidence(run):
    source = view(0) @ turn(2, 1) + 3
    evidence = register(run, source, view(1))["evidence"]
    assert error(run, source, view(0)) < 0.01
    assert evidence["agreement"] > 0.9 and evidence["rival_share"] < 0.5 and evidence["support"] > evidence["rival_bound"]


def test_a_mirror_image_is_not_aligned(run):
    assert not register(run, view(0) * (1, 1, -1), view(0, 1), status=3)["aligned"]


def test_a_corridor_is_not_aligned_and_its_direction_is_named(run):
    def corridor(count):
        across, along = RANDOM.uniform(-1, 1, (2, count))
        return np.c_[across, 3 * along, 0.3 * np.sin(5 * across) + 0.2 * np.sin(3 * across ** 2 + across)]
    report = register(run, corridor(9000) @ turn(1, 1), corridor(12000), status=3)
    assert abs(report["evidence"]["free_slide"][1]) > 0.99 and "slide along" in report["doubt"]


def test_a_scale_a_level_and_a_first_guess(run):
    source = 37 * view(0) @ turn(2, 1)
    assert register(run, source, view(0.6), "--scale")["scale"] == pytest.approx(1 / 37, rel=0.005)
    source = view(0) @ turn(2) + 5
    register(run, source, view(1), "--up", "z")
    assert error(run, source, view(0)) < 0.01 and np.loadtxt(run.out / "transform.txt")[2, 2] == pytest.approx(1, abs=1e-12)
    guess = np.eye(4)
    guess[:3, :3], guess[:3, 3] = turn(2.1), -turn(2.1) @ (5, 5, 5.1)
    register(run, source, view(1), "--init", saved(run, "guess.txt", guess))
    assert error(run, source, view(0)) < 0.01
    run.refuses("guess.txt: the initial pose shears", "register", run.folder / "a.xyz", run.folder / "b.xyz",
                "--init", saved(run, "guess.txt", np.diag([1, 1, -1, 1])))


def test_a_scan_fits_a_coarse_mesh_in_either_order(run):
    corners = np.array([(0, 0, 0), (3, 0, 0), (0.4, 2, 0), (1, 0.5, 1.3)])
    faces = [(0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)]
    mesh = run.file("part.obj", "".join("v %g %g %g\n" % tuple(corner) for corner in corners)
                    + "".join("f %d %d %d\n" % tuple(np.add(face, 1)) for face in faces))
    surface = np.vstack([RANDOM.dirichlet((1, 1, 1), 4000) @ corners[list(face)] for face in faces[1:]])
    scan = saved(run, "scan.xyz", surface @ turn(1, 2))
    run("register", scan, mesh)
    assert error(run, surface @ turn(1, 2), surface) < 0.02
    run("register", mesh, scan)
    assert error(run, corners, corners @ turn(1, 2)) < 0.02


def sweep(eye, heading):
    """What a 2-D laser sees of a room, in the room's frame."""
    walls = np.array([(-2, -2), (4, -2), (4, -0.5), (3, -0.5), (3, 1), (5, 1), (5, 3), (1, 3), (1, 2), (-2, 2.5), (-2, -2)])
    bearings = heading + np.linspace(-1.5, 1.5, 130)
    rays, sides, offsets = np.c_[np.cos(bearings), np.sin(bearings)][:, None], np.diff(walls, axis=0), walls[:-1] - eye
    ranges, shares = np.cross(offsets, sides) / np.cross(rays, sides), np.cross(offsets, rays) / np.cross(rays, sides)
    return eye + rays[:, 0] * np.where((ranges > 0) & (abs(shares - 0.5) <= 0.5), ranges, np.inf).min(1)[:, None]


@pytest.mark.parametrize("columns, offset", [(2, 0), (3, 0), (2, 40)])
def test_short_laser_sweeps_are_aligned_as_scans(run, columns, offset):
    eye = np.array([0.6, 0.3])
    source, expected, target = (np.pad(points, ((0, 0), (0, columns - 2))) for points in (
        (sweep(eye, 0.4) - eye) @ turn(0.4)[:2, :2] + offset, sweep(eye, 0.4), sweep(np.zeros(2), 0)))
    assert register(run, source, target)["mode"] == "scans" and error(run, source, expected) < 0.05


def test_many_scans_are_placed_and_a_stranger_is_named(run):
    views = [view(angle) for angle in (0, 3, 1, 5, 2, 4)]
    moved = [points @ turn(k, 2 * k) + k for k, points in enumerate(views)]
    files = [saved(run, f"scan{k}.xyz", points) for k, points in enumerate(moved)]
    assert run("register", *files)["pairs_searched"] < 15
    assert max(error(run, moved[k], views[k], f"scan{k}.transform.txt") for k in range(6)) < 0.01
    assert json.loads(call(SDCUT, "info", run.out / "merged.ply", "--json").stdout)["points"] == sum(map(len, views))
    report = run("register", *files[:3], saved(run, "cube.xyz", RANDOM.random((3000, 3))), files[4], status=3)
    assert [scan["placed"] for scan in report["scans"]] == [True, True, True, False, True] and not report["aligned"]


def las(version, origin):
    size = {2: 227, 4: 375}[version]
    header = struct.pack("<4s20xBB68xHIIBHI20x6d48x", b"LASF", 1, version, size, size, 0, 0 if version < 4 else 6, 30,
                         len(POINTS) if version < 4 else 0, 1e-3, 1e-3, 1e-3, *origin)
    header += struct.pack("<20xQ120x", len(POINTS)) if version == 4 else b""
    return header + b"".join(struct.pack("<3i18x", *np.rint(1000 * point).astype(int)) for point in POINTS)


def table(header, *columns):
    return header + "".join(",".join(map(repr, row)) + "\n" for row in np.column_stack(columns).tolist())


ORIGIN = np.array([6e5, 5e6, 300])
FILES = {
    "old.las": (las(2, ORIGIN), ORIGIN), "new.las": (las(4, ORIGIN), ORIGIN),
    "sweep.bin": (np.c_[POINTS, np.ones(12)].astype("<f4").tobytes(), 0),
    "two.pts": ("".join(f"{len(part)}\n" + table("", part).replace(",", " ") for part in (POINTS[:5], POINTS[5:])), 0),
    "counted.txt": (table("", np.arange(12), POINTS), 0),
    "paraview.csv": (table("Intensity,Points:0,Points:1,Points:2\n", RANDOM.random(12), POINTS), 0),
    "ros.csv": (table("time,field.x,field.y,field.z\n", 1e9 + np.arange(12) / 7, POINTS), 0),
}


@pytest.mark.parametrize("name", FILES)
def test_survey_and_robot_files_keep_their_points(run, name):
    content, origin = FILES[name]
    info = json.loads(call(SDCUT, "info", run.file(name, content), "--json").stdout)
    assert info["points"] == 12 and np.allclose(info["centroid"], POINTS.mean(0) + origin, rtol=0, atol=1e-3)


def test_columns_can_be_chosen(run):
    wide = run.file("wide.csv", table("a,b,c,d\n", RANDOM.random(12), POINTS))
    assert run("register", wide, wide, "--columns", "b,c,d")["matches"] == 12 and "b, c, d" in run.done.stderr.replace("'", "")


def test_laz_is_read_or_the_way_to_get_it_is_named():
    """The file holds a grid of 10 x 10 points, one unit apart, from (600000, 5000000, 300)."""
    done = call(SDCUT, "info", SOURCE / "tests/cli/grid.laz", "--json")
    if os.environ.get("SDCUT_LASZIP"):
        assert np.allclose(json.loads(done.stdout)["centroid"], ORIGIN + (4.5, 4.5, 0), rtol=0, atol=1e-6)
    else:
        assert done.returncode == 2 and "SDCUT_LASZIP_ROOT" in done.stderr
