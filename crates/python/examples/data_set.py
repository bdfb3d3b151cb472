"""Makes a data set of cluttered rooms on a local Dask cluster: pictures, depth, labels, optical flow and a COCO file.

Usage: python data_set.py FOLDER [--count N] [--size WIDTH HEIGHT] [--quality fast|high|exact] [--model FILE]...
"""

import argparse
import json
import os
import time
from functools import cache
from pathlib import Path

import numpy as np
from distributed import Client

from rimlight import Annotation, Camera, Coco, Environment, Light, Material, Mesh, Node, Renderer, Scene, load

# The room's half width and its height, in metres.
HALF, HEIGHT = 3.0, 2.8
PLACES = 6
OBJECTS = 20


@cache
def tools(models: tuple[Path, ...]) -> tuple[Renderer, Environment, dict[str, Scene]]:
    """Made once in each worker. There is a worker for each core, so each draws on one thread."""
    things = {path.stem: load(path, default_look=False) for path in models}
    if not things:
        things = {"ball": Scene(), "box": Scene()}
        things["ball"].add(Mesh.sphere())
        things["box"].add(Mesh.cube())
    return Renderer("cpu", threads=1), Environment.studio(), things


def add_room(scene: Scene, random: np.random.Generator) -> None:
    """A floor, a ceiling with a lamp in it, and three walls. Light comes in where the fourth would be."""
    wood = Material(color=random.uniform(0.2, 0.5) * np.array([1, 0.8, 0.6]), roughness=random.uniform(0.3, 0.9))
    paint = Material(color=random.uniform(0.55, 0.8, 3), roughness=0.9)
    scene.add(Mesh.plane(), wood, name="floor", scale=HALF)
    scene.add(Mesh.plane(), paint, name="ceiling", position=(0, HEIGHT, 0), rotation=(180, 0, 0), scale=HALF)
    for turn in (0, 90, 270):
        side = scene.add(name="wall", rotation=(0, turn, 0))
        middle, size = (0, HEIGHT / 2, -HALF), (HALF, 1, HEIGHT / 2)
        scene.add(Mesh.plane(), paint, parent=side, position=middle, rotation=(90, 0, 0), scale=size)
    place = random.uniform((-1.5, HEIGHT - 0.05, -1.5), (1.5, HEIGHT - 0.02, 1.5))
    scene.add(Light.rect(place, (0, -1, 0), color=random.uniform(0.8, 1, 3), intensity=random.uniform(4, 9)))


def add_clutter(scene: Scene, random: np.random.Generator, models: tuple[Path, ...]) -> list[Node]:
    """Stands things on random squares of the floor. Each kind has a label."""
    things, added = list(tools(models)[2].items()), []
    for square in random.permutation(PLACES**2)[:OBJECTS]:
        kind = int(random.integers(len(things)))
        name, thing = things[kind]
        bounds = thing.bounds
        assert bounds is not None, f"{name} has nothing to draw"
        scale = random.uniform(0.25, 0.55) / np.ptp(bounds, axis=0).max()
        foot = np.array([bounds[:, 0].mean(), bounds[0, 1], bounds[:, 2].mean()])
        x, z = (np.array(divmod(square, PLACES)) - (PLACES - 1) / 2) * 0.8
        stand = scene.add(name=name, label=kind + 1, position=(x, 0, z), rotation=(0, random.uniform(0, 360), 0))
        node = scene.add(thing, parent=stand, scale=scale, position=-scale * foot)
        if not models:
            finish = {"metallic": float(random.random() < 0.2), "roughness": random.uniform(0.1, 0.8)}
            node.material = Material(color=random.uniform(0.05, 0.9, 3), **finish)
        added.append(stand)
    return added


def make_sample(index: int, options: argparse.Namespace) -> list[Annotation]:
    """Runs on a worker, and writes the files of one sample."""
    random, models = np.random.default_rng(index), tuple(options.model)
    renderer, studio, _ = tools(models)
    passes = ["depth", "id", "label", "flow", "annotations"]
    scene = Scene(size=options.size, quality=options.quality, passes=passes, background="#808890")
    scene.environment = studio.replace(intensity=random.uniform(0.3, 1), rotation=random.uniform(0, 360))
    add_room(scene, random)
    clutter = add_clutter(scene, random, models)
    camera = Camera.look_at((0, random.uniform(1, 2), 2.8), (0, 0.2, 0), fov=55).turned(random.uniform(-40, 40))
    scene.camera = camera

    # A moment later, some things have slid and the camera has moved on.
    first = scene.copy()
    for node in clutter[:5]:
        node.position = node.position + random.normal(0, 0.04, 3) * (1, 0, 1)
    scene.camera = camera.turned(1.5)
    frame = renderer.render(first, flow_to=scene)

    stem = options.folder / f"{index:05}"
    frame.save(f"{stem}.png")
    renderer.render(scene, passes=[]).save(f"{stem}.next.png")
    frame.save(f"{stem}.depth.png", "depth")
    frame.save(f"{stem}.id.png", "id")
    frame.save(f"{stem}.label.png", "label")
    frame.save(f"{stem}.flow.exr", "flow")
    assert frame.intrinsics is not None
    matrices = {"K": frame.intrinsics.matrix.tolist(), "world_from_camera": frame.camera.pose("opencv").tolist()}
    Path(f"{stem}.camera.json").write_text(json.dumps(matrices))
    return frame.annotations


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda text: Path(text).absolute())
    parser.add_argument("--count", type=int, default=16)
    parser.add_argument("--size", type=int, nargs=2, default=(320, 240))
    parser.add_argument("--quality", default="high")
    parser.add_argument("--model", type=Path, action="append", default=[], help="in place of balls and boxes")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)

    # Imported by its name, so that each worker keeps its own `tools`.
    from data_set import make_sample

    coco, workers = Coco(), os.cpu_count()
    with Client(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as client:
        start = time.monotonic()
        for index, task in enumerate(client.map(make_sample, range(options.count), options=options)):
            coco.add(f"{index:05}.png", task.result(), options.size)
        rate = 2 * options.count / (time.monotonic() - start)
    coco.save(options.folder / "coco.json")
    print(f"{options.count} samples in {options.folder}, at {rate:.1f} pictures a second")


if __name__ == "__main__":
    main()
