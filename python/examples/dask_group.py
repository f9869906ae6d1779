"""Co-segments a folder, with the networks' work on a Dask cluster: dask_group.py PHOTOS OUT [SCHEDULER]"""
import sys
from pathlib import Path

import numpy as np
from dask.distributed import Client
from PIL import Image

import sdcut

if __name__ == "__main__":
    paths, out = sorted(Path(sys.argv[1]).iterdir()), Path(sys.argv[2])
    photos = [np.asarray(Image.open(path).convert("RGB")) for path in paths]
    with Client(sys.argv[3]) if len(sys.argv) > 3 else Client(dashboard_address=None) as client:
        features = client.gather(client.map(sdcut.encode_photo, client.scatter(photos), threads=1))  # Dask shares out the cores.
    group = sdcut.cosegment(photos, features=features)
    out.mkdir(exist_ok=True)
    for path, mask, confidence in zip(paths, group.masks, group.confidences):
        Image.fromarray(mask).save(out / f"{path.stem}.mask.png")
        print(path.name, f"{confidence:.2f}")
