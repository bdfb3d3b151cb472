import io
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import rimlight
from rimlight import Camera, Material, Mesh, Scene


def test_arrays_have_their_shapes_and_values():
    frame = rimlight.render("box.gltf", (40, 30), camera="Front", passes=["linear", "depth", "normal", "albedo", "id"])
    arrays = [frame.color, frame.linear, frame.depth, frame.normal, frame.albedo, frame.ids]
    assert [array.shape[2:] for array in arrays] == [(4,), (4,), (), (3,), (3,), ()]
    assert all(array.shape[:2] == (30, 40) and array.flags.writeable for array in arrays)
    assert frame.depth[15, 20] == pytest.approx(4.5, abs=1e-4)
    assert frame.normal[15, 20] == pytest.approx((0, 0, 1), abs=2e-3)
    assert frame.albedo[15, 20] == pytest.approx((0.8, 0.1, 0.1), abs=2e-3)
    assert frame.objects[frame.ids[15, 20]].name == "Body"
    assert frame.depth[0, 0] == frame.ids[0, 0] == 0


def test_a_pass_that_was_not_asked_for_says_how_to_get_it():
    with pytest.raises(AttributeError, match=r"passes=\['depth'\]"):
        _ = rimlight.render("box.gltf", (8, 8)).depth


def test_files_and_the_notebook_show_the_arrays():
    frame = rimlight.render(Path("box.gltf"), (40, 30), passes=["depth", "id", "linear"])
    frame.save(Path("é.png"))
    frame.save("depth.png", "depth")
    frame.save("id.png", "id")
    frame.save("a.exr")
    assert np.array_equal(Image.open("é.png"), frame)
    assert np.array_equal(Image.open(io.BytesIO(frame._repr_png_())), frame.color)
    assert np.abs(np.asarray(Image.open("depth.png")) - frame.depth * 1000).max() <= 0.501
    assert json.loads(Path("id.png.json").read_text())["objects"][0]["name"] == "Body"
    assert Path("a.exr").read_bytes()[:4] == b"v/1\x01"


def test_a_frame_survives_pickling():
    frame = rimlight.render("box.gltf", (16, 16), passes="id")
    again = pickle.loads(pickle.dumps(frame))
    assert (again.encode(), again.objects, again.camera) == (frame.encode(), frame.objects, frame.camera)


@pytest.mark.parametrize("convention", ["opencv", "opengl"])
def test_depth_unprojects_to_the_surface(convention):
    k = np.array([[70, 0, 20.5], [0, 60, 30], [0, 0, 1]])
    pose = Camera((2, 1.5, 3), up=(0.2, 1, 0)).pose(convention)
    scene = Scene(camera=Camera.calibrated(k, pose, convention), environment="studio")
    scene.add(Mesh.cube())
    frame = rimlight.render(scene, (64, 48), passes=["depth"])
    rows, columns = np.nonzero(frame.depth)
    seen = np.linalg.inv(k) @ [columns, rows, np.ones_like(rows)] * frame.depth[rows, columns]
    world = pose[:3, :3] @ (seen * ([[1], [-1], [-1]] if convention == "opengl" else 1)) + pose[:3, 3:]
    assert len(rows) > 1000
    assert np.abs(world).max(axis=0) == pytest.approx(1, abs=3e-3)
    assert np.array_equal(frame.intrinsics.matrix, k)


def test_a_mask_covers_a_node_and_all_below_it(scene):
    left = scene.add("box.gltf", Material(shading="unlit"), position=(-0.5, 0, 0))
    scene.add("box.gltf", Material(shading="unlit"), position=(0.5, 0.5, 0))
    mask = rimlight.render(scene, passes=["id"]).mask(left)
    assert mask[4:12, :8].all()
    assert mask.sum() == 64


def test_the_back_ends_agree(gpu):
    scene = rimlight.load("scene.toml")
    difference = gpu.render(scene).color.astype(int) - rimlight.Renderer("cpu").render(scene).color
    assert gpu.adapter
    assert np.abs(difference).mean() < 1.5
