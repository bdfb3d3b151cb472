"""A program written when the finish was added to version 1. Never edit it: it must pass as it is."""

import numpy as np
import pytest

import rimlight
from rimlight import Camera, Environment, Material, Mesh, Scene


def test_a_scene_built_here_is_that_of_the_file():
    keys = {"aa": 16, "f_stop": 0.1, "focus": (3, 0, 0), "bloom": 0.001, "white_balance": (1, 0.5, 0.25)}
    keys |= {"wireframe": 0, "outline": 2, "outline_angle": 60, "wire_color": (1, 0, 0)}
    keys |= {"point_size": 5, "line_width": 2.5}
    scene = Scene(size=(65, 65), tone_map="none", camera=Camera((0, 0, 4)), background_picture="flat.png", **keys)
    scene.environment = Environment.color(1, ground_height=1.6, ground_radius=12)
    scene.add(Mesh.plane(), Material(shading="unlit", color=(0.4, 0.2, 0.1)), rotation=(90, 0, 0))
    loaded = rimlight.load("finish.toml")
    assert {key: getattr(loaded, key) for key in keys} == keys
    assert (loaded.environment.ground_height, loaded.environment.ground_radius) == (1.6, 12)
    assert np.array_equal(rimlight.render(scene).color, rimlight.render(loaded).color)


def test_an_array_is_the_background_until_another_is_set():
    pixels = np.random.default_rng(1).integers(0, 256, (6, 8, 3), np.uint8)
    scene = Scene(size=(8, 6), background_picture=pixels, focus=2, white_balance=3200)
    assert (scene.background_picture.size, scene.focus, scene.white_balance) == ((8, 6), 2, 3200)
    assert np.array_equal(rimlight.render(scene).color[..., :3], pixels)
    scene.background = "transparent"
    assert scene.background_picture is None
    with pytest.raises(rimlight.SceneError, match="bloom"):
        rimlight.render(scene, bloom=2)
