"""Files that mean something particular in the tool that wrote them. Each is read so, or refused with the flag that settles it."""
import base64
import csv
import gzip
import io
import json
import os

import numpy as np
import pytest
from conftest import SDCUT, SOURCE, call
from PIL import Image, ImageCms

Y, X = np.mgrid[:120, :180]
DISC, OTHER = np.hypot(X - 110, Y - 70) < 28, np.hypot(X - 35, Y - 60) < 22
PHOTO = (np.where((DISC | OTHER)[..., None], (190, 110, 60), (70, 120, 80)) + np.random.default_rng(0).integers(0, 12, (120, 180, 3)))
PHOTO = PHOTO.astype("u1")
LOGITS = np.where(DISC, 6, np.where(OTHER, -5, -30)).astype("f4")
CAT = ("cat", "line", [[95, 70], [125, 70]])
GROUND = ("_background_", "linestrip", [[35, 60], [5, 5], [170, 10]])
BOX = [[76, 36], [144, 104]]


def saved(run, name, array, **options):
    path = run.file(name, b"")
    np.save(path, array) if name.endswith(".npy") else Image.fromarray(array).save(path, **options)
    return path


def labelme(run, *shapes, name="s.json"):
    return run.file(name, json.dumps({"shapes": [dict(label=a, shape_type=b, points=c, **dict(more)) for a, b, c, *more in shapes]}))


def mask_of(run, *words):
    run("segment", saved(run, "p.png", PHOTO), *words)
    return np.array(Image.open(run.out / "p.mask.png")) > 0


def finds_disc(run, *words):
    mask = mask_of(run, *words)
    return (mask & DISC).sum() / (mask | DISC).sum() > 0.9


def patch():
    Image.fromarray(DISC[60:81, 100:121].astype("u1")).save(stream := io.BytesIO(), "PNG")
    return "mask", base64.b64encode(stream.getvalue()).decode()


@pytest.mark.parametrize("shapes", [
    [("bird", "rectangle", BOX)], [("cat", "rectangle", BOX), ("background", "point", [[9, 9]])],
    [CAT, GROUND, ("__ignore__", "polygon", [[150, 90], [170, 90], [170, 110]])],
    [("cat", "mask", [[100, 60], [120, 80]], patch()), GROUND],
    [("cat", "oriented_rectangle", [[100, 70], [110, 60], [120, 70], [110, 80]]), GROUND]])
def test_labelme_shapes(run, shapes):
    assert finds_disc(run, labelme(run, *shapes))


def test_a_later_shape_covers_an_earlier_one(run):
    hole, circle = ("bg", "polygon", [[100, 60], [120, 60], [120, 80], [100, 80]]), ("fg", "circle", [[110, 70], [135, 70]])
    assert not mask_of(run, labelme(run, circle, hole, GROUND))[70, 110] and mask_of(run, labelme(run, hole, circle, GROUND))[70, 110]
    run.refuses("'猫'", "segment", run.folder / "p.png", labelme(run, ("猫",) + CAT[1:], ("草地",) + GROUND[1:]))


def test_a_name_keeps_its_value_across_a_folder(run):
    for k, other in enumerate(("dog", "ant")):
        saved(run, f"photos/{k}.png", PHOTO)
        labelme(run, CAT, GROUND, (other, "line", [[20, 110], [60, 110]]), name=f"marks/{k}.json")
    run("segment", run.folder / "photos", run.folder / "marks", "--labels")
    values = {row["name"]: int(row["value"]) for row in csv.DictReader(open(run.out / "label_table.csv"))}
    assert len(set(values.values())) == 4
    assert [np.array(Image.open(run.out / f"{k}.labels.png"))[70, 110] for k in range(2)] == [values["cat"]] * 2


def test_label_images(run):
    marks = np.where(np.hypot(X - 110, Y - 70) > 34, 2, np.hypot(X - 110, Y - 70) < 4).astype("u1")
    assert finds_disc(run, saved(run, "m.png", marks))
    run.refuses("labels run from 0 to 255", "segment", run.folder / "p.png", saved(run, "m.tif", marks.astype("u2") * 500), "--labels")


CLASSES = (DISC * 3 + OTHER * 7).astype("u1")
PADDED = np.array(Image.fromarray(np.pad(LOGITS, ((0, 60), (0, 0)), constant_values=-30)).resize((256, 256), Image.NEAREST))


@pytest.mark.parametrize("name, prior, flag", [
    ("a.npy", LOGITS, None), ("a.tif", LOGITS, None), ("a.npy", DISC[None, None], None),
    ("a.png", np.where(DISC, 15, 255 * (np.hypot(X - 110, Y - 70) < 30)).astype("u1"), None),
    ("a.png", CLASSES, "--prior-class=3"), ("a.png", CLASSES.astype("u2") * 1000, "--prior-class=3000"),
    ("a.npy", np.dstack([~DISC, DISC]) * 0.9, "--prior-class=1"), ("a.npy", np.array([LOGITS, -LOGITS]), "--prior-class=0"),
    ("a.npy", PADDED, "--prior-fit=pad")])
def test_priors(run, name, prior, flag):
    words = ["--prior", saved(run, name, prior)]
    if flag:
        run.refuses(flag.split("=")[0], "segment", saved(run, "p.png", PHOTO), *words)
    assert finds_disc(run, *words, *filter(None, [flag]))


@pytest.mark.parametrize("flags", [[], ["--matte"]])
def test_a_hole_stays_transparent_and_a_box_may_start_outside(run, flags):
    holed = saved(run, "p.png", np.dstack([PHOTO, (np.hypot(X - 110, Y - 70) > 2) * 255]).astype("u1"))
    run("segment", holed, "--box=76,-3,144,104", "--cutout", *flags)
    assert np.array(Image.open(run.out / "p.cutout.png"))[70, [110, 120], 3].tolist() == [0, 255]


def colour_of(run, photo):
    run("segment", photo, "--box=76,36,144,104", "--cutout")
    return np.array(Image.open(run.out / "p.cutout.png"))[60:80, 100:120, :3].mean((0, 1))


def test_colours_follow_the_primaries_and_not_a_name(run):
    plain = colour_of(run, saved(run, "p.png", PHOTO))
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    exchanged = profile.replace(b"rXYZ", b"tXYZ").replace(b"bXYZ", b"rXYZ").replace(b"tXYZ", b"bXYZ")
    assert np.allclose(colour_of(run, saved(run, "p.png", PHOTO, icc_profile=exchanged)), plain[::-1], atol=3)
    # Some versions of the encoder ignore their flag for the primaries, so the code point is written here.
    assert call("heif-enc", "-A", "-q", 95, saved(run, "p.png", PHOTO), "-o", run.folder / "p.avif").returncode == 0
    head, rest = (run.folder / "p.avif").read_bytes().split(b"colrnclx", 1)
    assert np.allclose(colour_of(run, run.folder / "p.avif"), plain, atol=3)
    wide = run.file("p.avif", head + b"colrnclx\0\x0c" + rest[2:])
    assert colour_of(run, wide)[0] > plain[0] + 6  # Display P3's orange is redder than sRGB's.


def info(path):
    return json.loads(call(SDCUT, "info", path, "--json").stdout)


@pytest.mark.parametrize("width", [3, 4, 5, 6])
def test_raw_floats_of_any_width(run, width):
    rows = (np.random.default_rng(0).random((600, 6)) * (80, 100, 5, 1, 1, 1)).astype("<f4")[:, :width]
    assert np.allclose(info(run.file("a.bin", b"\x1f\x8b" + rows.tobytes()[2:]))["centroid"], rows[:, :3].mean(0), atol=0.01)


def test_faces_after_other_properties_and_a_packed_laz(run):
    header = "ply\nformat ascii 1.0\nelement vertex 3\n" + "".join(f"property float {axis}\n" for axis in "xyz")
    faces = "element face 1\nproperty uchar flag\nproperty list uchar float texcoord\nproperty list uchar int vertex_indices\nend_header\n"
    assert info(run.file("a.ply", header + faces + "0 0 0\n1 0 0\n0 1 0\n7 2 0.5 0.5 3 0 1 2\n"))["faces"] == 1
    if os.environ.get("SDCUT_LASZIP"):
        assert info(run.file("a.laz.gz", gzip.compress((SOURCE / "tests/cli/grid.laz").read_bytes())))["points"] == 100


@pytest.mark.parametrize("text", ['x,y\n"1,200.5",1\n"1,300.5",3\n', "x;y\n1.200,5;1\n1.300,5;3\n", "x;y\n1'200.5;1\n1 300.5;3\n",
                                  "name,x,y,Remarks\ntree a,1200.5,1,seen\ntree b,1300.5,3,seen\n"])
def test_tables_of_points(run, text):
    assert info(run.file("t.csv", text))["centroid"] == [1250.5, 2]


@pytest.mark.parametrize("name, text, flags, best", [
    ("q.qubo", "c penalty constant = 10\np qubo 0 2 2 1\n0 0 -1\n1 1 -1\n0 1 3\n", [], -1),
    ("q.coo", "0 0 -2\n0 1 3\n1 2 -4.5\n", [], -4.5), ("q.coo", "0 0 -2\n0 1 3\n1 2 -4.5\n", ["--spins"], -9.5),
    ("q.csv", "i,j,Q,Remarks\n0,0,-3,seen\n1,1,-2,seen\n0,1,4,seen\n", [], -3),
    ("g.csv", "source,target\nann,bob\nbob,cy\ncy,ann\n", [], 2),
    ("g.edgelist", "(0, 0) (0, 1) 5\n(0, 1) (1, 1) 1\n(1, 1) (0, 0) 2\n", [], 7),
    ("g.edgelist", "0 1 {'weight': np.float64(5.0)}\n1 2 {'weight': np.int64(2)}\n", [], 7)])
def test_programs_and_graphs(run, name, text, flags, best):
    assert run("solve", run.file(name, text), *flags)["objective"] == best


def test_a_run_leaves_nothing_of_earlier_ones(run):
    out = run.folder / "same"
    call(SDCUT, "solve", run.file("g.csv", 'source,target\n"say ""hi""",b\nb,c\n'), "-o", out)
    assert 'say "hi"' in [row[0] for row in csv.reader(open(out / "labels.csv"))]
    for process in (2 ** 31 - 1, os.getpid()):
        (out / f".sdcut-{process}-0.part").touch()
    call(SDCUT, "solve", run.file("g.txt", "3 2\n1 2 1\n2 3 1\n"), "-o", out)
    for flags in (["--cutout", "--matte"], []):
        call(SDCUT, "segment", saved(run, "p.png", PHOTO), "--box=76,36,144,104", *flags, "-o", out)
    assert sorted(os.listdir(out)) == [f".sdcut-{os.getpid()}-0.part", "labels.txt", "p.mask.png", "p.overlay.png"]


def test_many_points_of_many_coordinates_are_split_by_approximate_neighbours(run):
    points = np.random.default_rng(0).normal(size=(6000, 20)) + 2 * (np.arange(6000) % 2)[:, None]
    assert "approximate" in run("bisect", saved(run, "f.npy", points), "--time-limit", 3)["notes"][0]
    assert abs((np.loadtxt(run.out / "labels.txt") == np.arange(6000) % 2).mean() - 0.5) > 0.49
