"""A program written when tracing was added to version 1. Never edit it: it must pass as it is."""

import numpy as np

import rimlight
from rimlight import Camera, Light, Material, Mesh, Scene


def test_a_scene_built_here_is_that_of_the_file():
    scene = Scene(size=(9, 9), quality="exact", samples=64, denoise=False, seed=4000000001, passes=["linear"])
    scene.terms -= {"reflections"}
    scene.camera = Camera((0, 3, 3), fov=2, near=0.5, far=50)
    scene.add(Light.rect((0, 2, 0), (0, -1, 0), size=(0.2, 0.1), up=(1, 0, 0), color=(1, 0, 0), intensity=0.8))
    scene.add(Light.point((0, 2, 0), radius=0.3, color=(0, 1, 0), intensity=0.8))
    scene.add(Light.spot((0, 2, 0), (0, -1, 0), radius=0.1, color=(0, 0, 1), intensity=0.8))
    scene.add(Light.sun((0, -1, 0), diameter=10, intensity=0.1))
    scene.add(Mesh.plane(), Material(specular=0), scale=5)
    seen = []
    frame = rimlight.render(scene, progress=lambda now: seen.append((now.done, now.samples, now.frame().size)))
    assert seen[-1] == (1, 64, (9, 9))
    assert np.allclose(frame.linear[4, 4, :3], 0.3, atol=0.015)
    assert np.allclose(frame.linear, rimlight.render("tracing.toml", passes=["linear"]).linear, atol=0.015)
