"""A program written when profiles and presets were added to version 1. Never edit it: it must pass as it is."""

import pickle

import numpy as np
import pytest

import rimlight
from rimlight import Camera, Environment, Light, Material, Mesh, Profile, Scene

CANDELA = [[100, peak, 0] for peak in (100, 200, 300, 400)]


@pytest.mark.parametrize("profile", ["lopsided.ies", Profile([0, 45, 90], [0, 90, 180, 270], CANDELA)])
def test_a_profile_gives_its_known_colour(profile):
    light = Light.point((0, 1, 1), profile=profile, up=(1, 0, 0), intensity=2.8284)
    assert light.direction == (0, -1, 0) and pickle.loads(pickle.dumps(light)) == light
    assert light.replace(profile=None).profile is None
    scene = Scene(size=(9, 9), passes=["linear"], camera=Camera((0, 3, 3), fov=0.5))
    scene.add(light)
    scene.add(Mesh.plane(), Material(specular=0), scale=5)
    assert np.allclose(rimlight.render(scene).linear[4, 4, :3], 0.5, atol=0.01)


def test_what_is_no_profile_is_refused():
    assert Profile.load("lopsided.ies").file.name == "lopsided.ies"
    with pytest.raises(rimlight.FileError, match="TILT"):
        Profile.load("profile.toml")
    with pytest.raises(rimlight.SceneError, match="candela"):
        Profile([0, 90], [0], [1, 2, 3])
    with pytest.raises(TypeError, match="profile"):
        Light.point((0, 0, 0), profile=3)


def test_a_preset_is_a_word_or_an_environment():
    corners = set()
    for name in ("studio", "tent", "stage", "window"):
        frame = rimlight.render("box.gltf", size=16, environment=name)
        assert (frame.color == rimlight.render("box.gltf", size=16, environment=Environment.preset(name)).color).all()
        corners.add(tuple(frame.color[0, 0]))
    assert len(corners) == 4
    with pytest.raises(rimlight.SceneError, match="preset"):
        Environment.preset("cave")
