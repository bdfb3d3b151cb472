"""A program written for version 1. Never edit it: it must pass as it is."""

from pathlib import Path

import numpy as np
import pytest

import rimlight


def test_a_thumbnail():
    frame = rimlight.render("box.gltf", size=(32, 24), environment="baked", variant="Blue", background="transparent")
    assert (frame.color.shape, frame.color.dtype) == ((24, 32, 4), np.uint8)
    assert frame.color[12, 16, 2] > frame.color[12, 16, 0]
    frame.save("box.png")
    assert Path("box.png").read_bytes() == frame.encode("png")
    with pytest.raises(rimlight.Error):
        rimlight.load("absent.glb")


def test_many_views_of_a_scene():
    scene = rimlight.Scene(size=(33, 33), aa=1, tone_map="none", passes=["linear", "depth", "normal", "albedo", "id"])
    quad = rimlight.Mesh([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], [[0, 1, 2], [0, 2, 3]], uvs=np.zeros((4, 2)))
    material = rimlight.Material(color=(1, 0.5, 0.25), specular=0, color_map=rimlight.Texture(np.ones((2, 2, 3))))
    wall = scene.add(quad, material, name="wall")
    scene.add("box.gltf", position=(0, 0, -9), rotation=(0, 45, 0), scale=2)
    lamp = scene.add(rimlight.Light.point((0, 0, 1), intensity=1))
    scene.environment = rimlight.Environment.sky(sun_elevation=20).replace(intensity=0)
    renderer = rimlight.Renderer(backend="cpu", threads=2)
    for distance in (2, 4):
        lamp.position = (0, 0, distance)
        pose = rimlight.Camera.look_at((0, 0, distance), (0, 0, 0)).pose("opencv")
        scene.camera = rimlight.Camera.calibrated((30, 30, 16, 16), pose, "opencv")
        frame = renderer.render(scene)
        assert frame.linear[16, 16, :3] * distance**2 == pytest.approx(frame.albedo[16, 16], rel=0.02)
        assert frame.depth[16, 16] == pytest.approx(distance, abs=1e-3)
        assert frame.normal[16, 16, 2] == pytest.approx(1, abs=1e-2)
        assert frame.objects[frame.ids[16, 16]].name == "wall"
        assert frame.mask(wall)[16, 16]
        assert frame.intrinsics.fx == 30
