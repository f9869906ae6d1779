"""Registration of real rooms, in pairs and whole, and from candidate matches that are mostly wrong."""
from collections import defaultdict
from pathlib import Path
from typing import Iterator

import numpy as np
from clouds import pose_error, read
from common import Array, Bench, main, table
from scipy.spatial import cKDTree

Rows = Iterator[list[object]]
PAIRS_OF_A_KIND = 40  # In each room.


class Site:
    def __init__(self, bench: Bench, name: str) -> None:
        self.folder = bench.data / "sites" / name
        self.poses = {row["scan"]: np.array(row["matrix"].split(), float).reshape(4, 4) for row in bench.rows(f"sites/{name}/poses.tsv")}

    def file(self, scan: str) -> Path:
        return self.folder / f"{scan}.ply"

    def truly_placed(self, scan: str, frame: str) -> Array:
        pose = np.linalg.solve(self.poses[frame], self.poses[scan])
        points: Array = read(self.file(scan)) @ pose[:3, :3].T + pose[:3, 3]
        return points

    def error(self, pose: Array, scan: str, frame: str) -> float:
        return pose_error(pose, read(self.file(scan)), self.truly_placed(scan, frame))

    def overlap(self, scan: str, other: str) -> float:
        return float(np.mean(cKDTree(read(self.file(other))).query(self.truly_placed(scan, other)[::10])[0] < 0.05))


def rooms(bench: Bench) -> None:
    """A pose is right within 0.2 m RMS, and a verdict is false beyond 0.5 m."""
    random, results = np.random.default_rng(1), defaultdict(list)
    for name in (row["name"] for row in bench.rows("sites/reference.tsv") if row["kind"] == "room"):
        site, pairs = Site(bench, name), defaultdict(list)
        for row in bench.rows(f"sites/{name}/pairs.tsv"):
            pairs[row["list"]].append((row["source"], row["target"]))
        drawn = random.choice(list(site.poses), (2 * PAIRS_OF_A_KIND, 2))
        pairs["sharing nothing"] = [(a, b) for a, b in drawn if site.overlap(a, b) < 0.01]
        for kind, own in pairs.items():
            for source, target in random.permutation(own)[:PAIRS_OF_A_KIND]:
                run = bench.sdcut("register", site.file(source), site.file(target))
                error = site.error(np.loadtxt(bench.out / "transform.txt"), source, target)
                aligned = run.report["aligned"]
                results[kind].append((error <= 0.2, error <= 0.2 and aligned, error > 0.5 and aligned, run.seconds))

    def rows() -> Rows:
        for kind, values in results.items():
            right, vouched, false, seconds = np.transpose(values)
            yield [kind, len(values), f"{right.mean():.0%}", f"{vouched.mean():.0%}", int(false.sum()), f"{seconds.mean():.2f}"]
    table("Pairs from rooms", "list|pairs|right|right and aligned|wrong but aligned|mean s", rows())


def assemblies(bench: Bench) -> None:
    def rows() -> Rows:
        for name in (row["name"] for row in bench.rows("sites/reference.tsv")):
            site = Site(bench, name)
            scans = list(site.poses)
            run = bench.sdcut("register", *map(site.file, scans))
            errors = [site.error(np.loadtxt(bench.out / entry["transform"]), scan, scans[0])
                      for scan, entry in zip(scans, run.report["scans"]) if entry["placed"]]
            yield [name, f"{len(errors)} of {len(scans)}", max(errors), run.seconds]
    table("Whole sites", "site|placed|the worst is off by, m|s", rows())


def matches(bench: Bench) -> None:
    def rows() -> Rows:
        for case in bench.cases("matches/reference.tsv"):
            source, truth = np.loadtxt(case["path"] / "source.xyz"), np.loadtxt(case["path"] / "truth.txt")
            (bench.scratch / "pairs.csv").write_text("\n".join(["source,target", *(f"{row},{row}" for row in range(len(source)))]))
            run = bench.sdcut("register", case["path"] / "source.xyz", case["path"] / "target.xyz", "--matches", "pairs.csv",
                              "--noise", case["noise"])
            error = pose_error(np.loadtxt(bench.out / "transform.txt"), source, source @ truth[:3, :3].T + truth[:3, 3])
            yield [case["name"], len(source), round(run.report["objective"]), run.report["status"], error, run.seconds]
    table("Matches between LiDAR sweeps", "pair|candidates|largest set that agrees|status|off by, m|s", rows())


if __name__ == "__main__":
    main(__doc__, rooms, assemblies, matches)
