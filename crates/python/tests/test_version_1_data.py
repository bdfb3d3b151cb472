"""A program written when data sets' ground truth was added to version 1. Never edit it: it must pass as it is."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import rimlight


@pytest.mark.parametrize("is_pickled", [False, True])
def test_labels_flow_and_annotations(is_pickled):
    scene = pickle.loads(Path("data.pickle").read_bytes()) if is_pickled else rimlight.load("data.toml")
    first = scene.copy()
    scene.camera = scene.camera.replace(target=(1, 0, 0))
    passes = ["depth", "label", "position", "object_position", "triangle", "flow", "annotations"]
    frame = rimlight.render(first, passes=passes, flow_to=scene)
    assert frame.labels[16, [16, 32]].tolist() == [0, 7]
    assert frame.depth[16, [16, 32, 48]] == pytest.approx((4, 1.5, 4), abs=0.02)
    assert (frame.position - frame.object_position)[16, 32] == pytest.approx((0, 0, -2), abs=1e-5)
    assert frame.flow == pytest.approx(np.broadcast_to((-16, 0), (32, 64, 2)), abs=0.01)
    assert frame.triangles[0, 0] == -1
    assert [(one.label, one.instance, one.visible_share) for one in frame.annotations] == [
        (7, 0, 1),
        (0, 0, 1),
        (0, 1, 1),
    ]


def test_a_distorted_camera():
    camera = rimlight.Camera.calibrated((100, 100, 50, 50), np.eye(4), "opencv", distortion=(0.1, 0, 0, 0))
    assert camera.project([[1, 0, 2]], (101, 101))[0] == pytest.approx((101.25, 50))
