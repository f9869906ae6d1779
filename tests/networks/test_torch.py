"""Our networks beside PyTorch's, on each arithmetic that this processor has. scripts/test-networks runs it."""
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import torch
from huggingface_hub.constants import HF_HUB_CACHE
from PIL import Image
from transformers import Dinov2Model, Sam2Model

PHOTO = Image.open(Path(__file__).resolve().parents[2] / "datasets/segment/coffee.jpg")
SQUARE, SMALL = np.array(PHOTO.resize((1024, 1024))), np.array(PHOTO.resize((532, 364)))


def standardized(pixels):
    return torch.tensor((pixels / 255 - (0.485, 0.456, 0.406)) / (0.229, 0.224, 0.225), dtype=torch.float32).permute(2, 0, 1)[None]


@pytest.fixture(scope="module")
def expected():
    """What the probe writes, in its order."""
    sam = Sam2Model.from_pretrained("facebook/sam2.1-hiera-tiny", revision="de431c4043854a71d8101e17995dfe596bf101a5")
    dino = Dinov2Model.from_pretrained("facebook/dinov2-small", revision="ed25f3a31f01632728cabb09d1542f84ab7b0056",
                                       attn_implementation="eager")
    sam.mask_decoder.dynamic_multimask_via_stability = False

    def decode(points, labels, **more):
        outputs = [sam(image_embeddings=features, input_points=torch.tensor([[points]]).float(), input_labels=torch.tensor([[labels]]),
                       multimask_output=several, **more) for several in (False, True)]
        return torch.cat([own.pred_masks[0, 0] for own in outputs]), torch.cat([own.iou_scores[0, 0] for own in outputs])
    with torch.no_grad():
        features = sam.get_image_embeddings(standardized(SQUARE))
        first, ious = decode([(500, 600)], [1])
        second, _ = decode([(500, 600), (600, 750)], [1, 0], input_boxes=torch.tensor([[(100., 50, 800, 1000)]]),
                           input_masks=first[None, 1:2])
        patches = dino(standardized(SMALL), output_attentions=True)
        arrays = features[2][0].flatten(1).T, first, ious, second, patches.last_hidden_state, patches.attentions[-1][0, :, 0]
    return [array.numpy().ravel() for array in arrays]


@pytest.mark.parametrize("settings", [{}, {"ONEDNN_MAX_CPU_ISA": "AVX512_CORE"}, {"SDCUT_KERNELS": "avx2", "ONEDNN_MAX_CPU_ISA": "AVX2"},
                                      {"SDCUT_KERNELS": "portable"}], ids=str)
def test_the_outputs_agree(expected, settings):
    done = subprocess.run([os.environ["SDCUT_PROBE"], HF_HUB_CACHE], input=SQUARE.tobytes() + SMALL.tobytes(), capture_output=True,
                          env={**os.environ, **settings})
    if b"this processor runs only" in done.stderr:
        pytest.skip(done.stderr.decode())
    assert done.returncode == 0, done.stderr
    found = np.split(np.frombuffer(done.stdout, "f4"), np.cumsum([array.size for array in expected[:-1]]))
    errors = [np.linalg.norm(ours - theirs) / np.linalg.norm(theirs) for ours, theirs in zip(found, expected)]
    assert max(errors) < (0.03 if done.stderr == b"bfloat16" else 0.001), (done.stderr, errors)
