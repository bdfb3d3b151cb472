import functools
import multiprocessing
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import rimlight

forks = pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="there is no fork here")
inherited = {}


def everything(_=None):
    """Uses each kind of parallel work: loading, baking, making normals, mips and tangents, and drawing."""
    scene = rimlight.load("scene.toml")
    random = np.random.default_rng(1)
    mesh = rimlight.Mesh(random.random((30000, 3)) * 0.5, uvs=random.random((30000, 2)))
    scene.add(mesh, rimlight.Material(normal_map=random.random((256, 256, 3))))
    scene.environment = rimlight.Environment.panorama(random.random((32, 64, 3)))
    return rimlight.render(scene, (48, 32), backend="cpu").encode()


def draw_inherited(_=None):
    return inherited["renderer"].render(inherited["scene"]).encode()


def in_workers(method, function):
    with multiprocessing.get_context(method).Pool(2) as pool:
        return pool.map_async(function, range(2)).get(timeout=120)


@pytest.mark.parametrize("method", [pytest.param("fork", marks=forks), "spawn"])
def test_workers_draw_what_their_parent_drew(method):
    draw = functools.partial(rimlight.render, backend="cpu")
    expected = draw("scene.toml").encode()
    with multiprocessing.get_context(method).Pool(2) as pool:
        frames = pool.map_async(draw, ["scene.toml"] * 2).get(timeout=120)
    assert [frame.encode() for frame in frames] == [expected] * 2


@forks
def test_all_parallel_work_runs_again_after_a_fork():
    assert [everything()] * 2 == in_workers("fork", everything)


@forks
def test_a_renderer_is_inherited_even_in_the_middle_of_a_frame():
    inherited.update(renderer=rimlight.Renderer("cpu"), scene=rimlight.load("scene.toml"))
    expected, stop = draw_inherited(), threading.Event()
    with ThreadPoolExecutor() as threads:
        busy = threads.submit(lambda: all(draw_inherited() == expected for _ in iter(stop.is_set, True)))
        try:
            assert all(in_workers("fork", draw_inherited) == [expected] * 2 for _ in range(3))
        finally:
            stop.set()
        assert busy.result()


def draw_by_default(_=None):
    inherited.clear()
    return rimlight.render("scene.toml").encode()


@forks
def test_a_child_drops_its_parents_gpu_and_draws_on_the_cpu(gpu):
    inherited.update(renderer=rimlight.Renderer("gpu"), scene=rimlight.load("scene.toml"))
    draw_inherited()
    assert in_workers("fork", draw_by_default) == [rimlight.render("scene.toml", backend="cpu").encode()] * 2


@pytest.mark.parametrize("shared", [False, True])
def test_threads_draw_the_same_bytes(shared):
    scene, renderer = rimlight.load("scene.toml"), rimlight.Renderer("cpu")
    cameras = [scene.resolved_camera().turned(30 * step) for step in range(12)]

    def draw(camera):
        return (renderer if shared else rimlight.Renderer("cpu", threads=1)).render(scene, camera=camera).encode()

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(draw, cameras)) == [renderer.render(scene, camera=view).encode() for view in cameras]


def test_another_thread_runs_and_changes_the_scene_during_a_frame():
    scene, renderer = rimlight.load("box.gltf"), rimlight.Renderer("cpu", threads=1)
    scene.size, interval, drawn = (2000, 2000), sys.getswitchinterval(), []
    # With no forced switches, this thread goes on only when the other lets go of the GIL.
    sys.setswitchinterval(1000)
    try:
        thread = threading.Thread(target=lambda: drawn.append(renderer.render(scene)))
        thread.start()
        assert not drawn
        scene.size = (8, 8)
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert drawn[0].size == (2000, 2000)
