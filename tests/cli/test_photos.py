import csv
import shutil

import numpy as np
import pytest
from conftest import EXAMPLES, PHOTO, STROKES
from PIL import Image, ImageFilter

LAYER = np.array(Image.open(STROKES))
LABELS = (LAYER[..., 3] > 0) * np.where(LAYER[..., 0] > 0, 1, 2).astype("u1")


def mask_of(run, photo, strokes, *options):
    run("segment", photo, strokes, *options)
    return np.array(Image.open(run.out / f"{photo.stem}.mask.png"))


def saved(run, name, image, **options):
    (run.folder / name).parent.mkdir(exist_ok=True)
    image.save(run.folder / name, **options)
    return run.folder / name


def colored(*colors):
    return Image.fromarray(np.array(colors, "u1")[LABELS])


def painted(layer):
    return Image.alpha_composite(Image.open(PHOTO).convert("RGBA"), layer).convert("RGB")


SOFT = Image.open(STROKES).convert("RGBa").filter(ImageFilter.GaussianBlur(0.8)).convert("RGBA")
FORMS = {
    "labels.png": Image.fromarray(LABELS),
    "labels16.png": Image.fromarray(LABELS.astype("u2")),
    "gulshan.png": colored((0, 0, 0), (255, 255, 207), (219, 0, 0)).quantize(3),
    "trimap.bmp": colored(128, 255, 0),
    "black.png": colored((0, 0, 0), (255, 0, 0), (0, 0, 255)),
    "white.jpg": colored((255, 255, 255), (237, 28, 36), (34, 177, 76)),
    "soft.png": SOFT,
    "soft-painted.png": painted(SOFT),
    "painted.jpg": painted(Image.open(STROKES)),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_scribble_form_gives_the_same_mask(run, name):
    assert (mask_of(run, PHOTO, saved(run, name, FORMS[name])) == mask_of(run, PHOTO, STROKES)).mean() > 0.985


def test_other_colours_must_be_named(run):
    strokes = saved(run, "other.png", colored((0, 0, 0), (255, 255, 0), (255, 0, 255)))
    run.refuses("--foreground", "segment", PHOTO, strokes)
    assert (mask_of(run, PHOTO, strokes, "--foreground", "yellow", "--background", "#ff00ff") == mask_of(run, PHOTO, STROKES)).all()


@pytest.mark.parametrize("name, mode, least", [
    ("a.PNG", "RGBA", 1), ("a.bmp", "RGB", 1), ("a.tif", "RGB", 1), ("a.ppm", "RGB", 1), ("a.tif", "CMYK", 0.99),
    ("a.webp", "RGB", 0.97), ("a.jpg", "CMYK", 0.97), ("a.bmp", "P", 0.9), ("a.pgm", "L", 0.85), ("a.png", "LA", 0.85)])
def test_photo_formats(run, name, mode, least):
    photo = saved(run, name, Image.open(PHOTO).convert(mode, palette=Image.ADAPTIVE))
    assert (mask_of(run, photo, STROKES) == mask_of(run, PHOTO, STROKES)).mean() >= least


def test_sixteen_bits_equal_eight(run):
    grey = Image.open(PHOTO).convert("L")
    wide = Image.fromarray(np.array(grey).astype("u2") * 257)
    clean = mask_of(run, saved(run, "a.png", grey), STROKES)
    for name in ("b.png", "b.tif"):
        assert (mask_of(run, saved(run, name, wide), STROKES) == clean).all()


@pytest.mark.parametrize("code, stored", [(2, Image.FLIP_LEFT_RIGHT), (3, Image.ROTATE_180), (4, Image.FLIP_TOP_BOTTOM),
                                          (5, Image.TRANSPOSE), (6, Image.ROTATE_90), (7, Image.TRANSVERSE), (8, Image.ROTATE_270)])
def test_exif_rotation_is_applied(run, code, stored):
    exif = Image.Exif()
    exif[0x112] = code
    clean = mask_of(run, PHOTO, STROKES)
    for name in ("a.jpg", "a.png", "a.tif", "a.webp"):
        options = {"quality": 98} if name in ("a.jpg", "a.webp") else {}
        photo = saved(run, name, Image.open(PHOTO).transpose(stored), exif=exif, **options)
        assert (mask_of(run, photo, STROKES) == clean).mean() > 0.97, name


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.bmp", "a.tif", "a.webp", "a.ppm"])
def test_a_cut_off_photo_is_refused(run, name):
    whole = saved(run, name, Image.open(PHOTO)).read_bytes()
    run.refuses("cut off", "segment", run.file(name, whole[:len(whole) * 2 // 3]), STROKES)


def test_bad_scribbles_are_refused(run):
    run.refuses("--border-background", "segment", PHOTO, saved(run, "one.png", colored(0, 1, 0)))
    run.refuses("no foreground", "segment", PHOTO, saved(run, "two.png", colored(0, 0, 2)))
    run.refuses("ambiguous", "segment", PHOTO, saved(run, "mask.png", colored(0, 255, 0)))
    run.refuses("is 10 x 20 pixels, but the photo is 600 x 400", "segment", PHOTO, saved(run, "small.png", Image.new("L", (10, 20))))
    run.refuses("c.csv:2: the click", "segment", PHOTO, run.file("c.csv", "5,5,bg\n600,5,fg\n"))


def test_extra_outputs_and_threads(run):
    mask = mask_of(run, PHOTO, STROKES, "--cutout", "--scores", "--superpixels", "--threads", 1)
    assert (np.array(Image.open(run.out / "coffee.cutout.png"))[..., 3] == mask).all()
    assert {Image.open(path).size for path in run.out.iterdir()} == {(600, 400)} and len(list(run.out.iterdir())) == 5
    assert (mask_of(run, PHOTO, STROKES, "--threads", 3) == mask).all()


def test_a_folder_goes_on_past_a_bad_photo(run):
    mask = Image.fromarray(mask_of(run, PHOTO, STROKES))
    for stem in ("=good", "bad"):
        run.file(f"photos/{stem}.jpg", PHOTO.read_bytes()[:9000 if stem == "bad" else None])
        run.file(f"strokes/{stem}-anno.png", STROKES.read_bytes())
        saved(run, f"truth/{stem}.png", mask)
    report = run("segment", run.folder / "photos", run.folder / "strokes", "--truth", run.folder / "truth", status=2)
    assert "bad.jpg" in run.done.stderr and len(report["failed"]) == 1
    assert list(csv.reader(open(run.out / "scores.csv")))[1] == ["'=good.jpg", "1.0000", "1.0000"]


def test_a_folder_begins_no_photo_after_its_time_limit(run):
    for k in range(4):
        run.file(f"photos/{k}.jpg", PHOTO.read_bytes())
        run.file(f"strokes/{k}.png", STROKES.read_bytes())
    report = run("segment", run.folder / "photos", run.folder / "strokes", "--time-limit", 1e-6, "--threads", 1)
    assert report["status"] == "time_limit" and len(list(run.out.glob("*.mask.png"))) == 1
    assert "3 photos not yet begun" in run.done.stderr


def test_a_group_as_it_is_distributed(run):
    folder = shutil.copytree(EXAMPLES / "cosegment", run.folder / "group")
    saved(run, "group/cup-1.PNG", Image.open(folder / "cup-2.jpg").convert("L").resize((500, 300)))
    saved(run, "group/cup-1_GT.bmp", Image.new("RGB", (9, 9)))
    run.file("group/Thumbs.db", b"x")
    run.file("group/broken.jpg", b"x")
    run.refuses("broken.jpg", "cosegment", folder)
    report = run("cosegment", folder, "--skip-bad")
    assert "cup-1_GT.bmp" in run.done.stderr
    assert len(list(run.out.glob("*.mask.png"))) == 7 and (run.out / "sheet.png").exists()
    assert Image.open(run.out / "cup-1.PNG.mask.png").size == (500, 300)
    assert all(0.08 < image["area"] < 0.35 for image in report["images"])
    run.refuses("no images", "cosegment", run.file("empty/notes.txt", "").parent)


def test_the_papers_model_takes_the_same_side_in_every_photo(run):
    assert all(0.15 < image["area"] < 0.4 for image in run("cosegment", EXAMPLES / "cosegment", "--model", "paper")["images"])


@pytest.mark.parametrize("first,last", [(0, 2), (2, 4), (4, 6), (0, 3), (3, 6)])
def test_the_object_does_not_flood_a_small_group(run, first, last):
    report = run("cosegment", *sorted((EXAMPLES / "cosegment").iterdir())[first:last])
    assert all(0.08 < image["area"] < 0.4 for image in report["images"])


@pytest.mark.parametrize("ink", [0, 255])
def test_a_transparent_layer_as_truth(run, ink):
    mask = mask_of(run, PHOTO, STROKES)
    saved(run, "truth/coffee.png", Image.fromarray(np.dstack([np.full_like(mask, ink)] * 3 + [mask])))
    assert run("segment", PHOTO, STROKES, "--truth", run.folder / "truth")["iou"] == 1


def test_a_colour_map_as_truth(run):
    photos = sorted((EXAMPLES / "cosegment").iterdir())[:2]
    run("cosegment", *photos)
    for photo in photos:
        mask = np.array(Image.open(run.out / f"{photo.stem}.mask.png")) // 255
        saved(run, f"truth/{photo.stem}_GT.bmp", Image.fromarray(np.array([(0, 128, 0), (0, 0, 128)], "u1")[mask]))
    run.refuses("--truth-color", "cosegment", *photos, "--truth", run.folder / "truth")
    assert run("cosegment", *photos, "--truth", run.folder / "truth", "--truth-color", "0,0,128")["iou"] == 1


@pytest.mark.parametrize("model", ["default", "paper"])
def test_a_group_with_no_time_still_gets_masks(run, model):
    report = run("cosegment", EXAMPLES / "cosegment", "--model", model, "--time-limit", 0.001)
    assert report["status"] == "time_limit" and report["bound"] <= report["objective"]
    assert {Image.open(path).size for path in run.out.glob("*.mask.png")} == {(320, 240)}
    assert len(report["images"]) == 6 and all(0 < image["area"] < 1 for image in report["images"])
