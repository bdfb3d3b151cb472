"""Makes a small data set: colour, depth, ids and camera matrices of random objects under random lights.

Usage: python data_set.py FOLDER [--count N] [--model FILE]...
"""

import argparse
import json
import multiprocessing
from functools import cache, partial
from pathlib import Path

import numpy as np

from rimlight import Camera, Environment, Light, Material, Mesh, Renderer, Scene, load

SIZE = (320, 240)
INTRINSICS = (300, 300, 159.5, 119.5)


@cache
def tools(models: tuple[Path, ...]) -> tuple[Renderer, Environment, dict[str, Scene]]:
    """Made once in each worker. There is a worker for each core, so each draws on one thread."""
    things = {path.stem: load(path, default_look=False) for path in models}
    if not things:
        things = {"ball": Scene(), "box": Scene()}
        things["ball"].add(Mesh.sphere())
        things["box"].add(Mesh.cube())
    return Renderer("cpu", threads=1), Environment.studio(), things


def random_scene(random: np.random.Generator, models: tuple[Path, ...]) -> Scene:
    _, studio, things = tools(models)
    scene = Scene(size=SIZE, passes=["depth", "id"], background="#808890")
    scene.environment = studio.replace(intensity=random.uniform(0.2, 0.7), rotation=random.uniform(0, 360))
    scene.add(Mesh.plane(), Material(color=random.uniform(0.2, 0.6, 3), roughness=0.9), name="floor", scale=8)
    for place in random.permutation(9)[:5]:
        name = str(random.choice(list(things)))
        bounds = things[name].bounds
        assert bounds is not None, f"{name} has nothing to draw"
        scale = random.uniform(0.4, 0.7) / np.ptp(bounds, axis=0).max()
        foot = np.array([bounds[:, 0].mean(), bounds[0, 1], bounds[:, 2].mean()])
        stand = scene.add(position=(place % 3 - 1, 0, place // 3 - 1), rotation=(0, random.uniform(0, 360), 0))
        node = scene.add(things[name], name=name, parent=stand, scale=scale, position=-scale * foot)
        if not models:
            node.material = Material(color=random.uniform(0.05, 0.9, 3), roughness=random.uniform(0.2, 0.8))
    for _ in range(2):
        position = random.uniform((-3, 2, -3), (3, 4, 3))
        scene.add(Light.point(position, color=random.uniform(0.6, 1, 3), intensity=random.uniform(2, 8)))
    scene.camera = Camera.look_at((0, random.uniform(1.5, 3), 4), (0, 0.2, 0), intrinsics=INTRINSICS).turned(
        random.uniform(0, 360)
    )
    return scene


def make_sample(folder: Path, models: tuple[Path, ...], index: int) -> None:
    frame = tools(models)[0].render(random_scene(np.random.default_rng(index), models))
    frame.save(folder / f"{index:05}.png")
    frame.save(folder / f"{index:05}.depth.png", "depth")
    frame.save(folder / f"{index:05}.id.png", "id")
    assert frame.intrinsics is not None
    camera = {"K": frame.intrinsics.matrix.tolist(), "world_from_camera": frame.camera.pose("opencv").tolist()}
    (folder / f"{index:05}.camera.json").write_text(json.dumps(camera))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=16)
    parser.add_argument("--model", type=Path, action="append", default=[], help="in place of balls and boxes")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    with multiprocessing.Pool() as pool:
        pool.map(partial(make_sample, arguments.folder, tuple(arguments.model)), range(arguments.count))
    print(f"{arguments.count} samples in {arguments.folder}")


if __name__ == "__main__":
    main()
