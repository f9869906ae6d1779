"""Prints the seconds of SAM 2.1 tiny's encoder and decoder calls, and of DINOv2 small's, in PyTorch: float32, warm, on all cores."""
import json
import os
import statistics
import time
from collections.abc import Callable

import torch
from transformers import Dinov2Model, Sam2Model


def median_seconds(call: Callable[[], object], repeats: int) -> float:
    call()
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


torch.set_num_threads(len(os.sched_getaffinity(0)))
sam = Sam2Model.from_pretrained("facebook/sam2.1-hiera-tiny", revision="de431c4043854a71d8101e17995dfe596bf101a5")
dino = Dinov2Model.from_pretrained("facebook/dinov2-small", revision="ed25f3a31f01632728cabb09d1542f84ab7b0056")
with torch.inference_mode():
    pixels = torch.randn(1, 3, 1024, 1024)
    prompt = dict(image_embeddings=sam.get_image_embeddings(pixels), input_points=torch.tensor([[[(500., 600), (300, 200)]]]),
                  input_labels=torch.tensor([[[1, 0]]]), input_masks=torch.randn(1, 1, 256, 256))
    print(json.dumps([median_seconds(lambda: sam.get_image_embeddings(pixels), 3), median_seconds(lambda: sam(**prompt), 15),
                      median_seconds(lambda: dino(pixels[..., :448, :448]), 5)]))
