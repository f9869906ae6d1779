"""Makes the examples here, but for the birds and the hippo. Needs Debian's python3-numpy, python3-pil and python3-skimage."""
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFilter, ImageOps

HERE = Path(__file__).resolve().parent
PHOTOS = Path("/usr/lib/python3/dist-packages/skimage/data")
Array = NDArray[np.float64]


def place(name: str) -> Path:
    (HERE / name).parent.mkdir(exist_ok=True)
    return HERE / name


def segment() -> None:
    Image.open(PHOTOS / "astronaut.png").save(place("segment/astronaut.jpg"), quality=90)
    photo = Image.open(PHOTOS / "coffee.png").convert("RGB")
    photo.save(place("segment/coffee.jpg"), quality=88)
    layer = Image.new("RGBA", photo.size)
    pen = ImageDraw.Draw(layer)
    pen.line([(290, 45), (285, 150), (280, 270), (250, 350)], "red", 5)
    pen.line([(120, 230), (180, 290)], "red", 5)
    pen.line([(440, 190), (410, 290)], "red", 5)
    for stroke in ([(30, 40), (40, 360)], [(500, 30), (560, 200), (520, 370)], [(70, 385), (130, 385)]):
        pen.line(stroke, "blue", 5)
    layer.save(place("segment/coffee-strokes.png"), optimize=True)


def cosegment() -> None:
    """The cup and saucer, cut out by two ellipses, on six different grounds."""
    cup = Image.open(PHOTOS / "coffee.png").convert("RGB")
    outline = Image.new("L", cup.size)
    for box in ((76, 70, 482, 390), (170, 16, 412, 210)):
        ImageDraw.Draw(outline).ellipse(box, 255)
    cup.putalpha(outline.filter(ImageFilter.GaussianBlur(1)))
    scenes = (("grass", "#12300c", "#b5d67a", 0.36, 0, 150, 120), ("gravel", "#26241f", "#d8d2c2", 0.30, 12, 205, 130),
              ("brick", "#2a3342", "#cfd9e6", 0.40, -8, 130, 115), ("grass", "#4a3d12", "#efe3a6", 0.28, -15, 125, 140),
              ("gravel", "#0d2438", "#8fc1d9", 0.38, 6, 180, 115), ("brick", "#3d3a33", "#f2eee4", 0.33, 18, 190, 110))
    for number, (texture, dark, light, scale, turn, x, y) in enumerate(scenes, 1):
        ground = Image.open(PHOTOS / f"{texture}.png").crop((20 * number, 30 * number, 20 * number + 320, 30 * number + 240))
        scene = ImageOps.colorize(ground.convert("L"), dark, light)
        piece = cup.resize((round(600 * scale), round(400 * scale)), Image.LANCZOS).rotate(turn, Image.BICUBIC, True)
        piece = ImageOps.mirror(piece) if number % 3 == 0 else piece
        scene.paste(piece, (x - piece.width // 2, y - piece.height // 2), piece)
        scene.save(place(f"cosegment/cup-{number}.jpg"), quality=80)


def unit(vectors: Array) -> Array:
    result: Array = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return result


def register(random: np.random.Generator) -> None:
    """Two views of a lumpy stone, and a small point set with a turned copy of half of it."""
    bumps, heights = unit(random.normal(size=(70, 3))), random.uniform(-0.16, 0.26, 70)
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
    turn *= np.linalg.det(turn)
    for name, view in (("a", [1.0, 0.0, 0.2]), ("b", [0.45, 0.9, 0.0])):
        rays = unit(random.normal(size=(18000, 3)))
        rays = rays[rays @ view > 0][:8000]
        radii = 1 + np.exp(28 * (rays @ bumps.T - 1)) @ heights + random.normal(0, 0.001, len(rays))
        points = rays * radii[:, None] * [0.8, 1.3, 1.0]
        points = points @ turn + 2 if name == "a" else points
        header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
        header += "".join(f"property float {axis}\n" for axis in "xyz") + "end_header\n"
        place(f"register/scan-{name}.ply").write_bytes(header.encode() + points.astype("<f4").tobytes())
    target = random.random((30, 2))
    source = random.permutation(target)[:15] @ [[0.6, 0.8], [-0.8, 0.6]] + random.normal(1, 0.001, (15, 2))
    save_points("register/points-a.csv", source)
    save_points("register/points-b.csv", target)


def save_points(name: str, points: Array) -> None:
    np.savetxt(place(name), points, "%.4f", ",", header="x,y", comments="")


def bisect(random: np.random.Generator) -> None:
    """The two cases of the paper's first figure."""
    dense = random.normal([0, 0], 0.3, (150, 2))
    looser, sparse = random.uniform([1.3, -1], [2.6, 1], (110, 2)), random.uniform([4.1, -1.5], [5.6, 1.5], (40, 2))
    save_points("bisect/unequal-densities.csv", np.vstack([dense, looser, sparse]))
    left, right = random.normal([-1.1, 0], [0.3, 0.45], (150, 2)), random.normal([1.1, 0], [0.3, 0.45], (144, 2))
    save_points("bisect/outlier.csv", np.vstack([left, right, random.normal([5.2, 1.9], 0.15, (6, 2))]))


if __name__ == "__main__":
    segment()
    cosegment()
    register(np.random.default_rng(1))
    bisect(np.random.default_rng(2))
