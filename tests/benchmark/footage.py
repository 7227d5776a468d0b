"""Frames to measure on: a camera panning over a photo, with sensor noise."""

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.uint8]
DEPTHS = {"I420_10LE": 10, "I420_12LE": 12, "GRAY16_LE": 16}
# Pixels a frame, down and across. A pan by whole pixels would spare a denoiser its interpolation.
CAMERAS = {"fixed": (0, 0), "pan": (1.7, 3.3)}
CAMERA_NOISE = 6


def pan(photo: Samples, width: int, height: int, count: int, noise: float = 3) -> list[Samples]:
    """Mirrors the photo, which has Y, U and V on its last axis, until it fills the frames."""
    random = np.random.default_rng(1)
    margin = ((0, height + 2 * count), (0, width + 4 * count), (0, 0))
    world = np.pad(photo, margin, mode="symmetric")
    frames = []
    for i in range(count):
        view = world[2 * i:2 * i + height, 4 * i:4 * i + width]
        grain = noise * random.standard_normal(view.shape, dtype=np.float32)
        frames.append((view + grain).round().clip(0, 255).astype(np.uint8))
    return frames


def film(photo: Samples, width: int, height: int, count: int, camera: str) -> list[Samples]:
    """For the denoiser: as `pan`, with one of CAMERAS. A small square crosses in front."""
    random = np.random.default_rng(1)
    velocity, side = CAMERAS[camera], height // 5
    margin = [(0, size + count * int(speed + 1)) for size, speed in zip((height, width), velocity)]
    world = np.pad(photo, [*margin, (0, 0)], mode="symmetric").astype(np.float32)
    frames = []
    for i in range(count):
        (top, down), (left, across) = (divmod(i * speed, 1) for speed in velocity)
        view = world[int(top):, int(left):][:height + 1, :width + 1]
        view = (1 - down) * view[:-1] + down * view[1:]
        view = (1 - across) * view[:, :-1] + across * view[:, 1:]
        view[height // 2:, width // 3 + 9 * i:][:side, :side] = world[:side, :side]
        view += CAMERA_NOISE * random.standard_normal(view.shape, dtype=np.float32)
        frames.append(view.round().clip(0, 255).astype(np.uint8))
    return frames


def pack(frame: Samples, video_format: str) -> bytes:
    luma, chroma = frame[..., 0], frame[..., 1:]
    if video_format == "GRAY8":
        return luma.tobytes()
    if video_format in DEPTHS:
        # The low bits come from another channel, so that every one is in use.
        deep = (frame.astype("<u2") << 8 | np.roll(frame, 1, axis=2)) >> 16 - DEPTHS[video_format]
        planes = [] if video_format == "GRAY16_LE" else [deep[::2, ::2, 1], deep[::2, ::2, 2]]
        return b"".join(plane.tobytes() for plane in [deep[..., 0], *planes])
    if video_format == "Y444":
        return np.moveaxis(frame, 2, 0).tobytes()
    if video_format == "NV12":
        return luma.tobytes() + chroma[::2, ::2].tobytes()
    assert video_format == "YUY2"
    return np.dstack([luma, chroma[:, ::2].reshape(luma.shape)]).tobytes()
