"""The pictures that the recipes take and give, and what each recipe must do to them."""

import shutil
import subprocess
from pathlib import Path

import numpy as np

MEDIA = Path(__file__).resolve().parents[2] / "examples/media"
FACE = (110, 30, 250, 250)  # in chelsea.png: x, y, width and height
SENSOR_SHAPE = (12, 120, 160)  # frames, rows and columns of the 16-bit camera
SENSOR_LEVEL = 3000
FORMATS = {"gray": ("u1", ()), "gray16be": (">u2", ()), "rgb24": ("u1", (3,))}


def ffmpeg(*arguments, data=None):
    return subprocess.run(["ffmpeg", "-v", "error", "-y", *map(str, arguments)], input=data,
                          stdout=subprocess.PIPE, check=True).stdout


def read(path, pixels="rgb24"):
    width = int.from_bytes(path.read_bytes()[16:20], "big")
    sample, channels = FORMATS[pixels]
    raw = ffmpeg("-i", path, "-f", "rawvideo", "-pix_fmt", pixels, "-")
    return np.frombuffer(raw, sample).reshape(-1, width, *channels).astype(float)


def write(path, picture, pixels):
    ffmpeg("-f", "rawvideo", "-pix_fmt", pixels, "-s", f"{picture.shape[1]}x{picture.shape[0]}",
           "-i", "-", "-q:v", 4, path, data=picture.astype(FORMATS[pixels][0]).tobytes())


def sensor_input():
    """A flat wall with a hole, under 2.6 counts of fixed noise and 2 that change."""
    random = np.random.default_rng(1)
    frames = random.normal(random.normal(SENSOR_LEVEL, 2.6, SENSOR_SHAPE[1:]), 2, SENSOR_SHAPE)
    frames[:, :8, :8] = 0
    return frames.round().astype("<u2")


def sensor_frames(recording):
    raw = ffmpeg("-i", recording, "-f", "rawvideo", "-pix_fmt", "gray16le", "-")
    return sensor_input(), np.frombuffer(raw, "<u2").reshape(SENSOR_SHAPE)


def thermal_is_clean(before, after):
    wall = np.s_[-1, 32:, 32:]
    return after[wall].std() < 0.5 * before[wall].std()


def depth_is_clean(before, after):
    """The holes stay, nothing is pulled towards them, and the flicker goes."""
    holes = before == 0
    flicker = [np.std(frames[-1].astype(float) - frames[-2]) for frames in (before, after)]
    return (not after[holes].any() and after[~holes].min() > SENSOR_LEVEL - 20
            and flicker[1] < 0.5 * flicker[0])


SENSOR_CHECKS = {"thermal.mkv": thermal_is_clean, "depth.mkv": depth_is_clean}


def make_inputs(folder):
    sensor_input().tofile(folder / "sensor.raw")
    shutil.copy(MEDIA / "coffee.png", folder / "picture.png")
    shutil.copy(MEDIA / "chelsea.png", folder / "portrait.png")


def texture(picture):
    return np.abs(np.diff(picture, axis=1)).mean()


# Each takes the folder, and returns whether the result is right, and the panels of its picture.
def smoothed(folder):
    before, after = read(folder / "portrait.png"), read(folder / "smoothed.png")
    x, y, width, height = FACE
    face, rest = np.s_[y:y + height, x:x + width], np.s_[:, :x - 16]
    right = (texture(after[face]) < 0.8 * texture(before[face])
             and np.array_equal(after[rest], before[rest]))
    return right, [before, after]


def clear(folder):
    before, after = read(folder / "picture.png"), read(folder / "clear.png")
    right = texture(after) > 1.3 * texture(before) and abs(after.mean() - before.mean()) < 2
    return right, [before, after]


CHECKS = {f"{check.__name__}.png": check for check in (smoothed, clear)}
