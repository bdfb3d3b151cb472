import os
import shutil
from pathlib import Path

import pytest

import rimlight


@pytest.fixture
def root():
    return Path(__file__).parents[3]


@pytest.fixture(autouse=True)
def desk(root, tmp_path, monkeypatch):
    """Each test works in a copy of the version 1 files. box.gltf is a red cube 1 m wide at the origin."""
    shutil.copytree(root / "compatibility/v1", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def scene():
    """Empty, with a parallel view of -1..1 down -Z in which colours come out as they are."""
    camera = rimlight.Camera((0, 0, 5), ortho_height=2)
    return rimlight.Scene(size=(16, 16), camera=camera, tone_map="none", background="transparent")


@pytest.fixture
def gpu():
    try:
        return rimlight.Renderer("gpu")
    except rimlight.BackendError as error:
        if os.environ.get("RIMLIGHT_REQUIRE_GPU") == "1":
            raise
        pytest.skip(str(error))
