import pickle
import signal
import subprocess
import sys

import numpy as np
import pytest

import rimlight
from rimlight import Camera, Light, Renderer

ENDLESS = {"quality": "exact", "samples": 1 << 20}


@pytest.mark.parametrize("quality", ["fast", "high", "exact"])
def test_watching_does_not_change_the_frame(quality):
    seen = []
    keys = {"quality": quality, "samples": 40}
    frame = rimlight.render("box.gltf", (48, 32), progress=lambda now: seen.append((now.done, now.frame())), **keys)
    shares = [done for done, _ in seen]
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert np.array_equal(frame, seen[-1][1])
    assert np.array_equal(frame, rimlight.render("box.gltf", (48, 32), **keys))


def test_stop_gives_the_picture_so_far():
    kept = []

    def watch(now):
        kept.append(now)
        if now.samples >= 4:
            now.stop()

    frame = rimlight.render("box.gltf", (48, 32), progress=watch, **ENDLESS)
    assert kept[-1].done < 1
    assert frame.color[16, 24, 0] > frame.color[16, 24, 2] + 50
    with pytest.raises(rimlight.Error, match="only inside"):
        kept[-1].frame()


def test_an_exception_cancels_and_the_renderer_goes_on(scene):
    renderer = Renderer()
    with pytest.raises(ZeroDivisionError):
        renderer.render(scene, progress=lambda now: 1 / 0, **ENDLESS)
    with pytest.raises(rimlight.Error, match="drawing a frame already"):
        renderer.render(scene, progress=lambda now: renderer.render(scene), **ENDLESS)
    with pytest.raises(TypeError, match="progress must be a function"):
        renderer.render(scene, progress=True)
    assert renderer.render(scene, progress=lambda now: renderer.backend).size == (16, 16)


@pytest.mark.skipif(sys.platform == "win32", reason="a child cannot be sent Ctrl+C alone")
def test_ctrl_c_stops_a_render():
    """It would take hours. Steps are counted and not timed, since each is about a tenth of a second of work."""
    script = f"""
import signal, rimlight
signal.signal(signal.SIGINT, signal.default_int_handler)
rimlight.render("box.gltf", progress=lambda now: print("step", flush=True), **{ENDLESS})
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as child:
        try:
            assert child.stdout.readline() == "step\n"
            child.send_signal(signal.SIGINT)
            later, error = child.communicate(timeout=120)
        finally:
            child.kill()
    assert "KeyboardInterrupt" in error
    assert later.count("step") < 10


def test_the_gpu_traces_what_the_cpu_does(gpu, scene):
    scene.add(rimlight.Mesh.sphere())
    scene.add(Light.point((2, 2, 2), radius=0.5, intensity=6))
    found, expected = (it.render(scene, quality="exact", samples=4).color for it in (gpu, Renderer("cpu")))
    assert gpu.backend == "gpu"
    assert expected[..., 0].max() > 100
    assert abs(found.astype(int) - expected).max() <= 2


def test_sizes_and_depths_are_kept_and_checked(scene):
    values = [Light.rect((0, 2, 0), (0, -1, 0), (2, 1), up=(1, 0, 0)), Camera((0, 0, 5), near=1, far=9)]
    assert pickle.loads(pickle.dumps(values)) == values
    with pytest.raises(rimlight.SceneError, match="samples must be 1"):
        Renderer().render(scene, samples=0)
    scene.add(Light.point((0, 0, 0), radius=-1))
    with pytest.raises(rimlight.SceneError, match="radius must not be negative"):
        Renderer().render(scene)
