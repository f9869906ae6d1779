"""Registration: the paper's matchings, landmarks, and scans beside Open3D and the spectral baseline."""
import itertools
import time
from pathlib import Path
from typing import Iterator

import numpy as np
import open3d
from common import Array, Bench, Run, main, table
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation
from scipy.stats import special_ortho_group

Rows = Iterator[list[object]]
RANDOM = np.random.default_rng(0)
METHODS = ("auto", "spectral")


def read(path: Path) -> Array:
    return np.asarray(open3d.io.read_point_cloud(str(path)).points)


def turned(points: Array) -> Array:
    result: Array = points @ special_ortho_group.rvs(points.shape[1], random_state=RANDOM) + 1
    return result


def register(bench: Bench, source: Array, target: Array, *options: str) -> Run:
    np.savetxt(bench.scratch / "source.xyz", source, "%.7g")
    np.savetxt(bench.scratch / "target.xyz", target, "%.7g")
    return bench.sdcut("register", "source.xyz", "target.xyz", *options)


def share_matched(bench: Bench, source: Array, target: Array, *options: str) -> tuple[float, Run]:
    """Row i of the source belongs to row i of the target, which is shuffled here."""
    order = RANDOM.permutation(len(target))
    run = register(bench, turned(source), target[order], *options)
    pairs = np.loadtxt(bench.out / "matches.csv", int, delimiter=",", skiprows=1, ndmin=2)
    return float((order[pairs[:, 1]] == pairs[:, 0]).sum() / len(source)), run


def sets(bench: Bench) -> None:
    def rows() -> Rows:
        bunny = RANDOM.permutation(read(next(bench.data.glob("bunny/*.ply"))))
        for name, target, count in (("2-D", RANDOM.random((30, 2)), 15), ("3-D", RANDOM.random((30, 3)), 15),
                                    ("bunny", bunny[:50], 50), ("bunny", bunny[:100], 100), ("bunny", bunny[:200], 200)):
            source = target[:count] + RANDOM.normal(0, 0.001 * np.ptp(target), (count, target.shape[1]))
            (share, run), (spectral, _) = (share_matched(bench, source, target, "--mode", "sets", "--model", "paper", "--method", m)
                                           for m in METHODS)
            yield [f"{name} {count} x {len(target)}", f"{share:.0%}", f"{run.report['gap']:.2%}", run.report["status"], run.seconds,
                   f"{run.megabytes:.0f}", f"{spectral:.0%}"]
    table("The paper's matchings", "case|matched|gap|status|s|MB|matched by spectral", rows())
    frames = [np.loadtxt(path) for path in sorted(bench.data.glob("landmarks/*.txt"))]
    for method in METHODS:
        shares = [share_matched(bench, a, b, "--method", method)[0] for a, b in itertools.combinations(frames, 2)]
        print(f"\nLandmarks, {method}: {np.mean(shares):.1%} matched over {len(shares)} pairs of frames")


def by_open3d(source: Array, target: Array, voxel: float) -> Array:
    """FPFH, RANSAC and point-to-plane ICP."""
    pipeline, near = open3d.pipelines.registration, open3d.geometry.KDTreeSearchParamHybrid
    clouds, features = [], []
    for points in (source, target):
        cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points)).voxel_down_sample(voxel)
        cloud.estimate_normals(near(2 * voxel, 30))
        cloud.orient_normals_consistent_tangent_plane(10)
        if np.vdot(cloud.normals, np.asarray(cloud.points) - cloud.get_center()) < 0:
            cloud.normals = open3d.utility.Vector3dVector(-np.asarray(cloud.normals))
        clouds.append(cloud)
        features.append(pipeline.compute_fpfh_feature(cloud, near(5 * voxel, 100)))
    checks = [pipeline.CorrespondenceCheckerBasedOnEdgeLength(0.9), pipeline.CorrespondenceCheckerBasedOnDistance(1.5 * voxel)]
    rough = pipeline.registration_ransac_based_on_feature_matching(*clouds, *features, True, 1.5 * voxel, checkers=checks)
    return np.asarray(pipeline.registration_icp(*clouds, 0.6 * voxel, rough.transformation,
                                                pipeline.TransformationEstimationPointToPlane()).transformation)


def pose_error(pose: Array, source: Array, expected: Array) -> float:
    return float(np.sqrt(np.square(source @ pose[:3, :3].T + pose[:3, 3] - expected).sum(1).mean()))


def posed_scans(bench: Bench) -> list[Array]:
    lines = [line.split() for line in (bench.data / "scans/bun.conf").read_text().splitlines() if line.startswith("bmesh")]
    return [Rotation.from_quat(np.array(line[5:], float)).inv().apply(read(bench.data / "scans" / line[1])) + np.array(line[2:5], float)
            for line in lines if (bench.data / "scans" / line[1]).exists()]


def scans(bench: Bench) -> None:
    open3d.utility.set_verbosity_level(open3d.utility.VerbosityLevel.Error)
    results: dict[str, list[tuple[float, ...]]] = {name: [] for name in (*METHODS, "Open3D")}
    for first, second in itertools.combinations(posed_scans(bench), 2):
        overlap = min(float(np.mean(cKDTree(b).query(a[::20])[0] < 0.002)) for a, b in ((first, second), (second, first)))
        source = turned(first)
        for method in METHODS:
            run = register(bench, source, second, "--method", method)
            error = pose_error(np.loadtxt(bench.out / "transform.txt"), source, first)
            results[method].append((overlap, error < 0.002, run.report["aligned"], run.seconds))
        start = time.perf_counter()
        pose = by_open3d(source, second, 0.004)
        results["Open3D"].append((overlap, pose_error(pose, source, first) < 0.002, np.nan, time.perf_counter() - start))

    def rows() -> Rows:
        for name, values in results.items():
            overlap, right, claimed, seconds = np.transpose(values)
            bands = (overlap >= 0.3, (overlap >= 0.1) & (overlap < 0.3), overlap < 0.1)
            yield [name, *(f"{right[band].sum():.0f} of {band.sum()}" for band in bands),
                   "no verdict" if name == "Open3D" else (claimed > right).sum(), f"{np.median(seconds[bands[0]]):.2f}"]
    table("Bunny scans, right within 2 mm RMS", "method|overlap 30% and up|10-30%|under 10%|wrong but aligned|median s", rows())


def pairs(bench: Bench) -> None:
    """Pairs of every kind with no option, and clouds that have nothing in common."""
    root, tally = bench.data / "pairs", {kind: np.zeros(5) for kind in ("3-D", "laser")}
    for case in bench.cases("pairs/reference.tsv"):
        source, target = (next(case["path"].glob(side + ".*")) for side in ("source", "target"))
        run = bench.sdcut("register", source, target)
        found, truth = np.loadtxt(bench.out / "transform.txt"), np.loadtxt(case["path"] / "truth.txt")
        back = (truth @ np.linalg.inv(found))[:-1]
        points = read(bench.out / "aligned.ply")[:, :len(back)]
        right = np.sqrt(np.square(points @ back[:, :-1].T + back[:, -1] - points).sum(1).mean()) <= float(case["tolerance"])
        own = tally["laser" if case["kind"] == "laser" else "3-D"]
        own[:3] += 1, right and run.report["aligned"], run.report["aligned"] and not right
        own[4] = max(own[4], run.seconds)
    for case in bench.cases("pairs/unrelated.tsv"):
        report = bench.sdcut("register", case["path"], root / case["target"]).report
        tally["laser" if len(np.loadtxt(bench.out / "transform.txt")) == 3 else "3-D"][3] += report["aligned"]
    table("Scenes", "kind|pairs|right and aligned|wrong but aligned|unrelated but aligned|longest s", ([k, *v] for k, v in tally.items()))


def whole(bench: Bench) -> None:
    """The bunny's scans in random poses; then four random halves of each."""
    posed = posed_scans(bench)
    for truths in (posed, [RANDOM.permutation(scan)[::2] for scan in 4 * posed]):
        inputs = truths[:1] + [turned(scan) for scan in truths[1:]]
        for k, points in enumerate(inputs):
            np.save(bench.scratch / f"{k}.npy", points)
        run = bench.sdcut("register", *(f"{k}.npy" for k in range(len(inputs))))
        worst = max(pose_error(np.loadtxt(bench.out / f"{k}.transform.txt"), *pair) for k, pair in enumerate(zip(inputs, truths)))
        print(f"\n{len(inputs)} scans: aligned {run.report['aligned']}, the worst off by {1000 * worst:.2f} mm, "
              f"{run.report['pairs_searched']} pairs searched, {run.seconds:.1f} s")


def large(bench: Bench) -> None:
    for name in ("bun000", "bun045"):
        points = read(bench.data / "scans" / f"{name}.ply").astype("f4")
        np.save(bench.scratch / name, np.resize(points, (10_000_000, 3)) + 2e-4 * RANDOM.standard_normal((10_000_000, 3), np.float32))
    run = bench.sdcut("register", "bun000.npy", "bun045.npy")
    print(f"\nTen million points each: aligned {run.report['aligned']}, {run.seconds:.1f} s, {run.megabytes:.0f} MB")


if __name__ == "__main__":
    main(__doc__, sets, scans, pairs, whole, large)
