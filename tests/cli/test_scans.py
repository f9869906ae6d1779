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
    assert run("register", *files)["link_program"]["status"] == "optimal"
    assert max(error(run, moved[k], views[k], f"scan{k}.transform.txt") for k in range(6)) < 0.01
    assert json.loads(call(SDCUT, "info", run.out / "merged.ply", "--json").stdout)["points"] == sum(map(len, views))
    report = run("register", *files[:3], saved(run, "cube.xyz", RANDOM.random((3000, 3))), files[4], status=3)
    assert [scan["placed"] for scan in report["scans"]] == [True, True, True, False, True] and not report["aligned"]
    poses = np.loadtxt(run.out / "poses.csv", delimiter=",", skiprows=1, usecols=range(2, 18))
    assert np.isnan(poses).all(1).tolist() == [False, False, False, True, False] and "no overlap" in report["scans"][3]["reason"]


def test_a_further_group_is_written_in_its_own_frame_and_starting_poses_are_refined(run):
    views = [view(0), view(0.5), view(3) * (1, 1, -1), view(3.4) * (1, 1, -1)]
    files = [saved(run, f"scan{k}.xyz", points @ turn(k)) for k, points in enumerate(views)]
    assert [scan["group"] for scan in run("register", *files, status=3)["scans"]] == [0, 0, 1, 1]
    poses = np.loadtxt(run.out / "group-1.poses.csv", delimiter=",", skiprows=1, usecols=range(2, 18)).reshape(4, 4, 4)
    assert np.allclose(poses[3, :3, :3], turn(1), atol=0.01) and (run.out / "group-1.ply").exists()
    files[2] = saved(run, "scan2.xyz", view(1) @ turn(2))
    starts = np.array([np.pad(turn(1.03 * k), (0, 1)) + np.diag([0, 0, 0, 1]) for k in range(3)])
    run("register", *files[:3], "--init", saved(run, "starts.txt", starts.reshape(3, 16)))
    assert error(run, view(1) @ turn(2), view(1), "scan2.transform.txt") < 0.01


def relief(seed, eye=(0, 0, 0)):
    """A bumpy wall in front of a depth camera."""
    x, y = np.random.default_rng(seed).uniform(-1, 1, (2, 12000))
    return np.c_[x, y, 2 + np.exp(-30 * ((np.c_[x, y][:, None] - BUMPS[:, :2] / 2) ** 2).sum(2)) @ HEIGHTS] - eye


def test_surfaces_are_not_glued_back_to_back(run):
    assert register(run, relief(0, (0.3, 0, 0)), relief(1))["evidence"]["free_space"] < 0.01 and "--viewpoint" in run.done.stderr
    register(run, relief(0), relief(1), "--viewpoint=0,0,0", "--viewpoint=0,0,4", status=3)
    assert "free_space" not in register(run, relief(0), relief(1), "--viewpoint", "none")["evidence"]


def test_what_stands_in_space_that_was_seen_empty_counts_against_a_pose(run):
    ghost = np.vstack([relief(0), relief(2) * 0.75, relief(3) * 0.6, relief(4) * 0.45])
    report = register(run, ghost, relief(1), "--viewpoint=0,0,0", "--init", saved(run, "same.txt", np.eye(4)), status=3)
    assert "empty space" in report["doubt"]


def test_likely_causes_are_named(run):
    assert "feet to metres" in register(run, view(0) / 0.3048, view(0.6), status=3)["doubt"]
    assert "tilt of 3 " in register(run, view(0) @ turn(1, np.radians(3)), view(0.6), "--up", "z", status=3)["doubt"]
    assert "degrees" in register(run, view(0) * (1e-4, 1e-4, 10) + (8, 47, 0), view(0.6) * (1e-4, 1e-4, 10) + (8, 47, 0), status=3)["doubt"]


def test_sweeps_that_share_one_wall_are_not_aligned(run):
    bearings = np.linspace(0.5, 2.6, 200)
    wall = np.c_[1 / np.tan(bearings), np.ones(200)] + RANDOM.normal(0, 1e-4, (200, 2))
    assert "slide along" in register(run, wall, wall * 1.5, "--mode", "scans", status=3)["doubt"]


def test_the_users_own_matches(run):
    source, target = RANDOM.random((2, 600, 3))
    matches = run.file("m.csv", "target,source\n" + "".join(f"{599 - k},{k}\n" for k in range(600)))
    register(run, source, target, "--matches", matches, "--noise", 0.01, status=3)
    target[-20:] = (source[:20] @ turn(1, 2) + RANDOM.uniform(-0.004, 0.004, (20, 3)))[::-1]
    report = register(run, source, target, "--matches", matches, "--noise", 0.01)
    assert (report["status"], report["matches"]) == ("optimal", 20) and error(run, source, source @ turn(1, 2)) < 0.01
    run.refuses("m.csv:2:", "register", run.folder / "a.xyz", run.folder / "b.xyz", "--noise", 0.01,
                "--matches", run.file("m.csv", "source,target\n0,600\n"))


@pytest.mark.parametrize("mode", ["auto", "sets"])
def test_a_surveyors_blunder_is_named(run, mode):
    places = np.random.default_rng(1).random((20, 3)) * (60, 60, 0.5)
    moved = (places + 0.3 * np.outer(np.arange(20) == 2, (0, 0, 1))) @ turn(1) + 500
    files = [run.file(f"{name}.csv", "name,x,y,z\n"
                      + "".join(f"T{k},{x},{y},{z}\n" for k, (x, y, z) in enumerate(points) if k < 6 or k % 2 == odd))
             for name, points, odd in (("a", places, 0), ("b", moved, 1))]
    assert run("register", *files, "--noise", 0.01, "--mode", mode)["matches"] == 5 and "left out: T2 is 0.3" in run.done.stderr
    assert '"T2","T2",0.3,0' in (run.out / "residuals.csv").read_text()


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


def test_las_comes_back_as_las_and_its_noise_is_no_part_of_the_fit(run):
    records = np.frombuffer(bytearray(las(4, ORIGIN)[375:]), np.uint8).reshape(12, 30)
    records[:, 12], records[0, 15], records[1, 16] = np.arange(12), 4, 18
    survey = run.file("a.las", las(4, ORIGIN)[:375] + records.tobytes())
    assert run("register", survey, saved(run, "b.xyz", POINTS @ turn(1)))["matches"] == 10
    assert (np.frombuffer((run.out / "aligned.las").read_bytes()[375:], np.uint8).reshape(12, 30)[:, 12:] == records[:, 12:]).all()
    info = json.loads(call(SDCUT, "info", run.out / "aligned.las", "--json").stdout)
    assert info["points"] == 11 and np.allclose(info["centroid"], (POINTS @ turn(1))[1:].mean(0), atol=2e-3)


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


@pytest.mark.parametrize("seconds", [0.05, 0.5, 1])
def test_a_search_that_is_cut_short_does_not_align_unrelated_sets(run, seconds):
    sets = SOURCE / "datasets/register/points-a.csv", SOURCE / "datasets/bisect/outlier.csv"
    assert not run("register", *sets, "--max-iterations", 20, "--time-limit", seconds, status=3)["aligned"]
