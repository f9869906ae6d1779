"""Writes a few valid files for each fuzz target to start from, and a dictionary of the parsers' words: seeds.py FOLDER"""
import base64
import gzip
import io
import json
import lzma
import re
import struct
import sys
from pathlib import Path

from PIL import Image, PngImagePlugin

ROWS = b"1 2 3\n4.5 5 6\n7 8 -9e0\n"
FLOATS = struct.pack("<9f", *range(9))
PLY = b" 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n"
PCD = b"# .PCD\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 3\nHEIGHT 1\nPOINTS 3\nDATA "
TABLES = [ROWS, b'A title\n"x";"y";label\n1,5;2;a\n3;4;b\n', "x,y\r\n1,2\r\n".encode("utf-16"), b"3\n" + ROWS,
          b"# id,x,y\n" + b"".join(b"%d,0.5,7.0\n" % i for i in range(6)), b"n\xe4me,x,y\na,1,2\n#b,3,4\nc,5,\n"]
GRAPHS = {"metis": [b"3 2 11\n1 2 4\n2 1 4 3 5\n1 2 5\n", b"% c\n3 1\n2\n1\n\n"],
          "edges": [b"3 2\n1 2 1\n2 3 -1.5\n", b"source,target\n0,1\n1,2\n", b"0 1 {}\n1 2 {'weight': 3}\n"],
          "dimacs": [b"c x\np edge 3 2\ne 1 2\ne 2 3\n", b"p sp 2 1\na 1 2 7\n"],
          "matrix": [b"0 1 0\n1 0 2\n0 2 0\n", b",a,b\na,0,1\nb,1,0\n"],
          "qubo": [b"c offset 3\np qubo 0 2 1 1\n0 0 1\n0 1 -2\n", b"# vartype=SPIN\n0 1 1.5\n", b"1\n2 2\n1 1 3\n1 2 4\n", ROWS],
          "lp": [b"\\ c\nMax\n o: 2 x + [ 4 x * y - y ^ 2 ] / 2 + 1\nst\n c: x + y <= 1\n [ x * y ] = 0\n"
                 b"Bounds\n 0 <= y <= 1\n z = 2\nBin\n x\nGen\n y\nEnd\n",
                 b"Min\n o: n + t\nst\n n + x - s = 1\n t - x >= 0\n x = 1 -> n <= 3\nBounds\n -2 <= n <= 9\n s <= 4\n"
                 b"Bin\n x y\nGen\n n\n"
                 b"SOS\n s: S2:: x:1 y:2\nEnd\n", b"Min\n x + y\nst\nLazy Constraints 1\n x + y >= 1\nBin\n x y\nEnd\n"],
          "mps": [b"NAME m\nOBJSENSE\n MAX\nROWS\n N o\n L c\n E e\nCOLUMNS\n M 'MARKER' 'INTORG'\n x o 1 c 2\n y c 1 e 1\n"
                  b" M 'MARKER' 'INTEND'\n"
                  b" s e 1\nRHS\n r c 2 o 3\nRANGES\n g c 1\nBOUNDS\n UP b y 5\n FR b s\nQUADOBJ\n x y 2\nQCMATRIX c\n x x 1\n"
                  b"SOS\n S1 s\n x 1\nINDICATORS\n IF e x 1\nENDATA\n"],
          "qplib": [b"n\nQGQ\nminimize\n2\n1\n1\n2 1 4\n0\n1\n1 -1\n3\n1\n1 1 1 2\n1\n1 2 1\n1e30\n0\n0\n5\n0\n0\n0\n3\n0\n1\n0\n"
                    + b"0\n" * 6 + b"1\n1 a\n0\n"],
          "uai": [b"MARKOV\n2\n2 3\n2\n1 0\n2 0 1\n\n2\n0.5 1\n6\n1 0 2 3 4e-3 1\n"],
          "mtx": [b"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n3 2 2\n"],
          "sdpa": [b"3\n2\n2 -1\n{1,1,0}\n0 1 1 2 1\n1 1 1 1 1\n2 1 2 2 1\n3 1 1 1 1\n3 1 1 2 1\n3 1 2 2 1\n3 2 1 1 1\n"]}


def bitmap(bits, compression, extra, pixels):
    head = struct.pack("<IIIIiiHHIIiiII", 0, 0, 54 + len(extra), 40, 2, 2, 1, bits, compression, 0, 0, 0, 2, 0)
    return b"BM" + head + extra + pixels


def picture(kind, mode, **options):
    image = Image.new("RGB", (6, 4))
    image.putpixel((1, 1), (255, 0, 0))
    image.putpixel((4, 2), (0, 0, 255))
    file = io.BytesIO()
    (image.quantize(3) if mode == "P" else image.convert(mode)).save(file, kind, **options)
    return file.getvalue()


def tiled_tiff(planes):
    tags = {256: 3, 257: 2, 258: 8, 259: 1, 262: 1, 277: 1, 284: planes, 322: 16, 323: 16, 324: 8, 325: 256}
    return (struct.pack("<4sI256xH", b"II*", 264, len(tags))
            + b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items()) + bytes(4))


def array(kind, shape, data):
    header = f"{{'descr': '{kind}', 'fortran_order': False, 'shape': {shape}, }}".encode()
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header + data


def labelme(*shapes):
    return json.dumps({"imageWidth": 64, "shapes": [
        {"label": label, "shape_type": kind, "points": [[1, 2], [9, 8], [3, 30], [2, 9]][:count], **more}
        for label, kind, count, more in shapes]}).encode()


def drawing(version, *actions):
    pens = [{"name": name, "color": "#eb1e1e"} for name in ("Object", "Background", "Sky")]
    return json.dumps({"version": version, "revision": 1, "pens": pens, "done": False, "photo": {"bytes": 1},
                       "actions": actions}, separators=(",", ":")).encode()


def stroke(pen, **more):
    return {"kind": "stroke", "pen": pen, "size": 3, "points": [1, 2 * pen, 9, 3 * pen], **more}


OWN_MARKS = PngImagePlugin.PngInfo()
OWN_MARKS.add_text("Description", "sdcut marks")
TURNED = Image.Exif()
TURNED[274] = 6
HINTS = [{"kind": "box", "points": [1, 1, 9, 9]}, {"kind": "link", "joins": True, "points": [1, 2, 9, 6]},
         {"kind": "unlink", "points": [1, 2, 9, 5]}, {"kind": "area", "range": [0.1, 0.5]},
         {"kind": "extent", "extent": "part"}]


SEEDS = {
    **GRAPHS, "table": TABLES, "xyz": TABLES, "guess": TABLES + sum(GRAPHS.values(), []),
    "clicks": [b"x,y,label\n1,2,fg\n3,4,background\n", b"5 6 1\n7 8 -1\n"],
    "ply": [b"ply\nformat ascii" + PLY + b"element face 1\nproperty list uchar int v\nend_header\n" + ROWS + b"3 0 1 2\n",
            b"ply\nformat binary_big_endian" + PLY + b"property list uchar int v\nproperty uchar red\nend_header\n" + bytes(42)],
    "pcd": [PCD + b"ascii\n" + ROWS, PCD + b"binary\n" + FLOATS, b"FIELDS x y z rgb\nPOINTS 1\nDATA ascii\n1 2 3 4e-38\n",
            PCD + b"binary_compressed\n" + struct.pack("<II", 38, 36) + b"\x1f" + FLOATS[:32] + b"\x03" + FLOATS[32:]],
    "gz": [gzip.compress(ROWS), gzip.compress(b"3 1\n") + gzip.compress(b"1 2 1\n")],
    "xz": [lzma.compress(ROWS)],
    "npy": [array("<f4", (3, 3), FLOATS), array(">i2", (2, 2, 2), FLOATS[:16]), array("|b1", (4,), bytes(4))],
    "prior": [array("<f4", shape, FLOATS[:size]) for shape, size in (((3, 3), 36), ((2, 2, 2), 32), ((1, 2, 3), 24))]
    + [array("|u1", (4, 6), bytes(range(3)) * 8), array("<f4", (2, 4, 6), struct.pack("<48f", *range(-24, 24)))],
    "json": [labelme(("fg", kind, count, {})) for kind, count in (("line", 2), ("rectangle", 2), ("circle", 2), ("polygon", 3))]
    + [labelme(("cat", "oriented_rectangle", 4, {}), ("__ignore__", "point", 1, {}), ("dog", "linestrip", 3, {})),
       labelme(("bird", "mask", 2, {"mask": base64.b64encode(picture("PNG", "L")).decode()}), ("bg", "points", 1, {}))],
    "drawing": [drawing(1, stroke(1), stroke(2), *HINTS), drawing(1, stroke(1), {"kind": "clear"}, stroke(3), stroke(0)),
                drawing(2, stroke(1, object=1, label=1, exact=True), {"kind": "label", "object": 1, "label": 1},
                        stroke(1, object=0, label=1), {"kind": "remove", "object": 2}),
                drawing(2, *({"kind": "suggestion", "object": k, "label": k, "confidence": 0.5, "runs": [0, 92, 1, 100]}
                             for k in (0, 1)))],
    "project": [b'{"version":1,"labels":[{"value":1,"name":"cat","color":"#eb1e1e","removed":false},'
                b'{"value":9,"name":"dog","color":"#000000","removed":true}],"adopted":{"object":1}}'],
    "labels": [b'value,name,color\n1,cat,"#eb1e1e"\n255,"\'=a ""b""",red\n'],
    "confidences": [b"photo,confidence\na,0.5\n'=b,1\n"],
    "start": [b"0\n1\n1\n", b"name,label\na,0\nb,1\n'=c,1\n", b"# objective 3\nb -2\na 1\n=c 0\n"],
    "poses": [b"1 0 2\n0 1 3\n0 0 1\n", b"1 0 2 0 1 3\n0 -1 0 1 0 0\n", array("<f4", (3, 3), FLOATS)],
    "matches": [b"0 1\n3 2\n", b"score,target,source\n0.5,1,0\n", array("|u1", (2, 2), bytes(range(4)))],
    "features": [b"b" * 32 + struct.pack("<QQ", 4, 0) + bytes(4), b"a" * 32 + struct.pack("<QQ", 30, 0) + bytes(30)],
    "png": [picture("PNG", mode, compress_level=0) for mode in ("1", "L", "LA", "I", "P", "RGB", "RGBA")]
    + [picture("PNG", mode, pnginfo=OWN_MARKS) for mode in ("L", "P")] + [picture("PNG", "P", transparency=1, exif=TURNED)],
    "tiff": [picture("TIFF", mode) for mode in ("1", "L", "LA", "I", "F", "P", "RGB", "RGBA", "CMYK", "YCbCr")]
    + [picture("TIFF", "RGB", compression=kind) for kind in ("tiff_lzw", "jpeg")] + [tiled_tiff(1), tiled_tiff(2)],
    "jpeg": [picture("JPEG", mode, optimize=True) for mode in ("L", "RGB", "CMYK")]
    + [picture("JPEG", "RGB", progressive=True, exif=TURNED, icc_profile=bytes(132))],
    "las": [struct.pack("<4s20xBB68xHIIBHI20x6d48x", b"LASF", 1, 2, 227, 227, 0, 2, 26, 2, 1, 1, 1, 0, 0, 0) + bytes(range(52))],
    "safetensors": [struct.pack("<Q", 56) + b'{"a":{"dtype":"F32","shape":[2],"data_offsets":[0,8]}}'.ljust(56) + FLOATS[:8]],
    "bin": [FLOATS[:32]], "pts": [b"3\n" + ROWS + b"1\n1 2 3\n"],
    "obj": [b"v 1 2 3 0.5 0 1\nv 4 5 6\nf 1 2 -1\n"],
    "off": [b"OFF\n3 1 0\n" + ROWS + b"3 0 1 2\n", b"CNOFF1 0 0\n1 2 3 0 0 1 9 9 9\n"],
    "stl": [b"solid\nvertex 1 2 3\nendsolid\n", bytes(80) + struct.pack("<I", 1) + bytes(12) + FLOATS + bytes(2)],
    "bmp": [bitmap(24, 0, b"", b"\0\0\xff\xff" + bytes(12)), bitmap(8, 1, bytes(range(8)), b"\x02\x01\0\0\0\x03abc\0\0\x01"),
            bitmap(16, 3, struct.pack("<III", 0xF800, 0x7E0, 0x1F), bytes(8))],
    "pnm": [b"P2\n2 2\n255\n0 1 2 0\n", b"P6 1 1 65535\nabcdef", b"P4\n# c\n9 1\nab", b"P3 2 1 255 255 0 0 0 0 255"],
}

for parser, seeds in SEEDS.items():
    folder = Path(sys.argv[1]) / "corpus" / parser
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (folder / f"seed-{number}").write_bytes(seed)

libraries = Path(__file__).parents[2] / "libs"
words = {word for name in ("io", "photo_io", "project") for source in (libraries / name).rglob("*.cpp")
         for word in re.findall(r'"([\w.#%+-]+(?: \w+)?)"', source.read_text(), re.ASCII)}
words |= {"nan", "inf", "1e308", "1e-320", "-0", "2147483648", "4294967296", "9223372036854775808", "null", "[]", "{}"}
(Path(sys.argv[1]) / "words").write_text("".join(f'"{word}"\n' for word in sorted(words)))
