"""Makes the textures and the light profile of the examples, beside this file. Needs nothing but Python."""

import math
import struct
import zlib
from collections.abc import Callable
from pathlib import Path

Color = tuple[float, ...]


def scatter(x: int, y: int) -> float:
    """A number from 0 to 1 that has nothing to do with its neighbours'."""
    return zlib.crc32(struct.pack("<q", (x * 73856093 + y * 19349663 + 83492791) ** 2 % 2**61)) / 2**32


def noise(x: float, y: float) -> float:
    """Changes smoothly between 0 and 1, about once for each unit."""
    left, top = math.floor(x), math.floor(y)
    across, down = (part * part * (3 - 2 * part) for part in (x - left, y - top))
    upper, lower = (scatter(left, row) * (1 - across) + scatter(left + 1, row) * across for row in (top, top + 1))
    return upper * (1 - down) + lower * down


def groove(distance: float, width: float) -> float:
    """From 0 in the middle of a groove to 1 outside it."""
    return min(abs(distance) / width, 1) ** 0.6


def wood(along: float, across: float, board: int) -> float:
    rings = math.sin((noise(along * 2.5 + board * 7, across * 14) * 2.2 + across * 24) * math.tau)
    return 0.78 + 0.2 * scatter(board, 0) + 0.05 * rings + 0.12 * noise(along * 9, across * 230)


def crate(u: float, v: float) -> Color:
    """Upright planks behind a frame and a diagonal brace, with nails."""
    rim, edge, brace = 0.13, min(u, v, 1 - u, 1 - v), abs(u + v - 1) / math.sqrt(2)
    if min(v, 1 - v) < rim:
        shade = wood(u, v, 10 + round(v)) * groove(min(v, 1 - v) - rim, 0.006)
    elif edge < rim:
        shade = wood(v, u, 12 + round(u)) * groove(edge - rim, 0.006)
    elif brace < rim / 2:
        shade = wood((u - v) * 0.7, (u + v) * 0.7, 14) * groove(min(rim / 2 - brace, edge - rim), 0.006)
    else:
        sunk = 0.5 + 0.3 * groove(min(edge - rim, brace - rim / 2), 0.035)
        shade = wood(v, u, int(u * 7)) * groove((u * 7 + 0.5) % 1 - 0.5, 0.04) * sunk
    if math.hypot(min(u, 1 - u) - rim / 2, min(v, 1 - v) - rim / 2) < 0.013:
        return (0.3, 0.3, 0.32)
    shade = 0.15 + 0.85 * round(shade * 48) / 48
    return (0.8 * shade, 0.58 * shade**1.15, 0.34 * shade**1.3)


def tiles(u: float, v: float) -> Color:
    """Four by four slabs of stone. The joints hide the seam where it repeats."""
    x, y = u * 4, v * 4
    joint = min(groove((part + 0.5) % 1 - 0.5, 0.018) for part in (x, y))
    slab = scatter(int(x), int(y))
    mottle = sum(noise(x * scale + slab * 99, y * scale) / scale**0.6 for scale in (2, 5, 13))
    return (round((0.78 + 0.1 * slab + 0.08 * mottle) * (0.5 + 0.5 * joint) * 100) / 100,)


def write_png(name: str, side: int, color: Callable[[float, float], Color]) -> None:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    centres = [(index + 0.5) / side for index in range(side)]
    rows = (b"\0" + bytes(min(round(part * 255), 255) for u in centres for part in color(u, v)) for v in centres)
    header = struct.pack(">IIBBBBB", side, side, 8, 2 if len(color(0, 0)) == 3 else 0, 0, 0, 0)
    chunks = chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(b"".join(rows), 9)) + chunk(b"IEND", b"")
    Path(__file__).with_name(name).write_bytes(b"\x89PNG\r\n\x1a\n" + chunks)


def downlight(degrees: float) -> float:
    """The candela of a made-up reflector lamp: a beam, two rings of spill, and a sharp rim."""
    bumps = ((0, 13, 1000), (24, 4, 330), (40, 3, 420))
    rings = sum(peak * math.exp(-(((degrees - middle) / width) ** 2)) for middle, width, peak in bumps)
    return rings + 130 * min(max((58 - degrees) / 3, 0), 1)


def write_ies(name: str, candela: Callable[[float], float]) -> None:
    def lines(values: list[int]) -> list[str]:
        return [" ".join(map(str, values[start : start + 20])) for start in range(0, len(values), 20)]

    angles = list(range(91))
    head = ["IESNA:LM-63-2002", "[TEST] Not measured", "TILT=NONE", f"1 -1 1 {len(angles)} 1 1 2 0 0 0", "1 1 10"]
    text = [*head, *lines(angles), "0", *lines([round(candela(angle)) for angle in angles])]
    Path(__file__).with_name(name).write_text("\n".join(text) + "\n")


if __name__ == "__main__":
    write_png("crate.png", 512, crate)
    write_png("tiles.png", 512, tiles)
    write_ies("downlight.ies", downlight)
