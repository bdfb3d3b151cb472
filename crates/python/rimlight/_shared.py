"""Sends what many tasks need to each worker of a Dask cluster once."""

from __future__ import annotations

import pickle
import threading
import uuid
from dataclasses import dataclass
from typing import Any

import distributed

_unpacking = threading.Lock()


class _Parcel(distributed.WorkerPlugin):  # type: ignore[misc]
    """A plugin also reaches the workers that join or restart later, and ties no task to a worker."""

    def __init__(self, thing: object) -> None:
        self.data, self.thing = pickle.dumps(thing, pickle.HIGHEST_PROTOCOL), None


@dataclass(frozen=True)
class Shared:
    """What a task takes in place of the thing itself."""

    name: str

    @classmethod
    def send(cls, client: distributed.Client, thing: object) -> Shared:
        name = f"rimlight-{uuid.uuid4()}"
        client.register_plugin(_Parcel(thing), name=name)
        return cls(name)

    def drop(self, client: distributed.Client) -> None:
        client.unregister_worker_plugin(self.name)


def unpacked(given: Any) -> Any:
    """On a worker: the thing that a `Shared` stands for. Anything else is itself."""
    if not isinstance(given, Shared):
        return given
    parcel = distributed.get_worker().plugins[given.name]
    with _unpacking:
        if parcel.data:
            parcel.thing, parcel.data = pickle.loads(parcel.data), b""
    return parcel.thing
