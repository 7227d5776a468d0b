"""The pictures that the recipes take and give, and what each recipe must do to them."""

import shutil
import subprocess
from pathlib import Path

import numpy as np

MEDIA = Path(__file__).resolve().parents[2] / "examples/media"
FACE = (110, 30, 250, 250)  # in chelsea.png: x, y, width and height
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


def make_inputs(folder):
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
