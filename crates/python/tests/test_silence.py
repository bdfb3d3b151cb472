"""What would be wrong with no word said."""

import io

import numpy as np
import pytest
import trimesh

import rimlight
from rimlight import Environment, Light, Material, Mesh, RenderWarning, Scene

SQUARE = np.array([[-1.0, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
FACES = [[0, 1, 2], [0, 2, 3]]


def seen(scene, name):
    scene.add(Light("ambient"))
    return getattr(rimlight.render(scene, backend="cpu", passes=[name]), name)


def test_reading_a_trimeshs_normals_does_not_round_it_off_and_its_own_normals_count():
    def is_flat(mesh):
        frame = rimlight.render(mesh, (32, 32), passes=["normal", "id"])
        return len(np.unique(frame.normal[frame.ids > 0].round(2) + 0.0, axis=0)) <= 3

    box = trimesh.creation.box()
    smooth = box.vertex_normals
    assert is_flat(box) and is_flat(box.apply_transform(trimesh.transformations.rotation_matrix(0.3, (0, 1, 0))))
    assert not is_flat(trimesh.Trimesh(box.vertices, box.faces, vertex_normals=np.float32(smooth), process=False))


def test_a_material_leaves_a_trimesh_its_back_unless_it_says_otherwise(scene):
    node = scene.add(trimesh.Trimesh(SQUARE, FACES), Material(color=0.5), rotation=(0, 180, 0))
    node.material = Material().replace(color=0.25)
    assert seen(scene, "albedo")[8, 8] == pytest.approx(0.25)
    node.material = Material(double_sided=False)
    assert not node.material.double_sided and not scene.add(Mesh.cube(), Material()).material.double_sided


@pytest.mark.parametrize("with_material", [False, True])
def test_the_vertex_colours_of_a_gltf_are_linear(scene, with_material):
    mesh = trimesh.Trimesh(SQUARE, FACES, vertex_colors=[[51, 102, 0]] * 4)
    if with_material:
        colors = mesh.visual.vertex_colors
        material = trimesh.visual.material.PBRMaterial(baseColorFactor=[255] * 4, metallicFactor=0)
        mesh.visual = trimesh.visual.TextureVisuals(uv=SQUARE[:, :2], material=material)
        mesh.visual.vertex_attributes["color"] = colors
    scene.add(trimesh.load(io.BytesIO(mesh.export(file_type="glb")), "glb"))
    assert seen(scene, "albedo")[8, 8] == pytest.approx((0.2, 0.4, 0), abs=0.005)


def test_bytes_are_srgb_wherever_a_colour_goes():
    levels, linear = np.uint8([200, 100, 0]), Material(color="#c86400").color
    colors = [
        Material(color=levels).color,
        Material(emissive=tuple(levels)).emissive,
        Material(specular=np.uint8([*levels, 255])).specular_color,
        Light("sun", color=levels).color,
        Light("sun", specular=levels).specular,
        Scene(background=levels).background,
        Scene(wire_color=levels).wire_color,
    ]
    assert colors == [linear] * len(colors)
    frame = rimlight.render(Scene(environment=Environment.color(levels), tone_map="none"), (2, 2))
    assert frame.color[0, 0].tolist() == [200, 100, 0, 255]
    assert Material(color=np.array([1, 0, 0])).color == (1, 0, 0)


def test_a_reflectance_far_over_1_gets_a_warning(scene):
    scene.add(Mesh.cube(), Material(color=(200, 100, 0)), name="crate")
    with pytest.warns(RenderWarning, match='"crate": color is'):
        seen(scene, "albedo")
    with pytest.warns(RenderWarning, match="colors reach 200"):
        Mesh(SQUARE, FACES, colors=np.full((4, 3), 200.0))


def test_encoding_warns_as_saving_does():
    frame = rimlight.render("box.gltf", (8, 8), camera=rimlight.Camera((0, 0, 99), fov=0.5), passes=["depth"])
    with pytest.warns(RenderWarning, match="cut off"):
        frame.encode("png", "depth")


@pytest.mark.parametrize("kind", ["trimesh", "mesh", "file"])
def test_z_can_be_up(kind):
    tall = trimesh.creation.box(bounds=[[0, 0, 0], [1, 2, 5]])
    tall.export("tall.stl")
    thing, scene = {"trimesh": tall, "mesh": Mesh(tall.vertices, tall.faces), "file": "tall.stl"}[kind], Scene()
    scene.add(thing, up="z", rotation=(0, 180, 0))
    assert scene.bounds == pytest.approx(np.array([[-1, 0, 0], [0, 5, 2]]), abs=1e-5)
    assert rimlight.render(thing, (8, 8), up="z").camera.target[1] > 2
