import numpy as np
import pytest
import trimesh
from PIL import Image

import rimlight
from rimlight import Map, Material, Mesh, Texture

CORNERS = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
TRIANGLES = np.array([[0, 1, 2], [0, 2, 3]])
UVS = np.array([[0, 1], [1, 1], [1, 0], [0, 0]])
# Red at the top left, green at the top right, blue at the bottom left.
PICTURE = np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [255, 255, 255]]], np.uint8)
LAYOUTS = [
    np.asarray,
    np.asfortranarray,
    np.ndarray.tolist,
    lambda array: np.repeat(array, 2, axis=0)[::2],
    lambda array: array[::-1].copy()[::-1],
    lambda array: array.astype(array.dtype.newbyteorder(">")),
]


def quarters(scene):
    return rimlight.render(scene, passes=["albedo"], show="base_color").albedo[3::9, 3::9]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64, np.int8, np.int64])
def test_a_mesh_takes_any_dtype_and_stride(layout, dtype):
    mesh = Mesh(layout(CORNERS.astype(dtype)), layout(TRIANGLES.astype(dtype)))
    assert np.array_equal(mesh.positions[mesh.indices], CORNERS[TRIANGLES])


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("pixels", [PICTURE, PICTURE / 255, PICTURE.astype(np.int32), PICTURE > 0])
def test_a_texture_takes_any_dtype_and_stride(layout, pixels):
    assert np.array_equal(Texture(layout(pixels)).rgba[..., :3], PICTURE)


def test_textures_of_16_bits_of_grey_and_with_a_palette():
    assert Texture(np.array([[0x8080]], np.uint16)).rgba.tolist() == [[[128, 128, 128, 255]]]
    assert np.array_equal(Texture(Image.fromarray(PICTURE).quantize()).rgba[..., :3], PICTURE)


def test_quads_are_split_and_no_indices_are_no_triangles():
    assert Mesh(CORNERS, [[0, 1, 2, 3]]).triangles == 2
    assert Mesh(CORNERS[:3], np.zeros((0, 3), int)).triangles == 0


def test_a_texture_lies_the_right_way_up(scene):
    scene.add(Mesh(CORNERS, TRIANGLES, uvs=UVS), Material(color_map=Map(PICTURE, filter="nearest")))
    assert quarters(scene) == pytest.approx(PICTURE / 255, abs=0.01)


def test_a_picture_is_srgb_only_in_a_colour_map(scene):
    texture = Texture(np.array([[[128, 128, 255]]], np.uint8))
    scene.add(Mesh(CORNERS, TRIANGLES, uvs=UVS), Material(color_map=texture, normal_map=texture))
    frame = rimlight.render(scene, passes=["albedo", "normal"], environment="studio")
    assert frame.albedo[8, 8] == pytest.approx((0.216, 0.216, 1), abs=0.005)
    assert frame.normal[8, 8] == pytest.approx((0, 0, 1), abs=0.01)


@pytest.mark.parametrize("colors", [np.full((4, 3), 0.216), np.full((4, 3), 128, np.uint8)])
def test_vertex_colours_are_linear_floats_or_srgb_levels(scene, colors):
    scene.add(Mesh(CORNERS, TRIANGLES, colors=colors))
    assert quarters(scene) == pytest.approx(0.216, abs=0.005)


@pytest.mark.parametrize("pbr", [False, True])
def test_a_textured_trimesh_lies_the_right_way_up(scene, pbr):
    image = Image.fromarray(PICTURE.repeat(8, axis=0).repeat(8, axis=1))
    material = trimesh.visual.material.PBRMaterial(baseColorTexture=image) if pbr else None
    visual = trimesh.visual.TextureVisuals(uv=UVS * (1, -1) + (0, 1), image=image, material=material)
    scene.add(trimesh.Trimesh(CORNERS, TRIANGLES, visual=visual, process=False))
    assert quarters(scene) == pytest.approx(PICTURE / 255, abs=0.02)


def test_a_trimesh_keeps_its_face_colours(scene):
    scene.add(trimesh.Trimesh(CORNERS, TRIANGLES, face_colors=[[255, 0, 0], [0, 0, 255]]))
    assert quarters(scene)[[1, 0], [1, 0]] == pytest.approx(np.array([[1, 0, 0], [0, 0, 1]]), abs=0.01)


def test_a_trimesh_box_keeps_its_edges():
    frame = rimlight.render(trimesh.creation.box(), (32, 32), passes=["normal", "id"])
    assert np.abs(frame.normal[frame.ids > 0]).max(axis=1) == pytest.approx(1, abs=2e-3)


def test_a_trimesh_scene_and_a_point_cloud(scene):
    loaded = trimesh.load("box.gltf")
    loaded.apply_translation((3, 0, 0))
    group = scene.add(loaded)
    assert scene.bounds.mean(axis=0) == pytest.approx((3, 0, 0))
    assert group.material.color == pytest.approx((0.8, 0.1, 0.1), abs=0.005)
    assert scene.add(trimesh.PointCloud(CORNERS)).parts[0].mesh.indices.shape == (4, 1)
