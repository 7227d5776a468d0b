"""The pictures that the recipes take and give, and what each recipe must do to them."""

import shutil
import subprocess
from pathlib import Path

import numpy as np

MEDIA = Path(__file__).resolve().parents[2] / "examples/media"
# In coffee.png: centre and half axes.
SAUCER = (278, 228, 201, 161)
CUP = (290, 111, 117, 93)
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


def inside(ellipse, shrink=1):
    y, x = (np.indices((400 // shrink, 600 // shrink)) + 0.5) * shrink
    return np.hypot((x - ellipse[0]) / ellipse[2], (y - ellipse[1]) / ellipse[3]) < 1


def drawn_depth(shrink):
    table = np.linspace(900, 700, 400 // shrink)[:, None]
    return np.where(inside(CUP, shrink), 450, table - 150 * inside(SAUCER, shrink))


def make_inputs(folder):
    shutil.copy(MEDIA / "coffee.png", folder / "picture.png")
    shutil.copy(MEDIA / "chelsea.png", folder / "portrait.png")
    write(folder / "mask.png", 255 * (inside(SAUCER, 8) | inside(CUP, 8)), "gray")
    holes = np.kron(np.random.default_rng(1).random((50, 75)) < 0.08, np.ones((2, 2), bool))
    write(folder / "small-depth.png", np.where(holes, 0, drawn_depth(4)), "gray16be")


def texture(picture):
    return np.abs(np.diff(picture, axis=1)).mean()


def shown(grey, shrink=1):
    return np.dstack([np.kron(grey.clip(0, 255), np.ones((shrink, shrink)))] * 3)


# Each takes the folder, and returns whether the result is right, and the panels of its picture.
def blurred(folder):
    before, after = read(folder / "picture.png"), read(folder / "blurred.png")
    table, cup = np.s_[:, 520:], np.s_[60:300, 200:380]
    right = (texture(after[table]) < 0.3 * texture(before[table])
             and texture(after[cup]) > 0.9 * texture(before[cup]))
    return right, [before, shown(read(folder / "mask.png", "gray"), 8), after]


def filled(folder):
    before, after = (read(folder / name, "gray16be") for name in ("small-depth.png", "filled.png"))
    right = np.mean(after == 0) < 0.001 and np.median(np.abs(after - drawn_depth(1))) < 2
    near_is_light = [shown(np.where(depth > 0, (1050 - depth) * 0.4, 0), shrink)
                     for depth, shrink in ((before, 4), (after, 1))]
    return right, [read(folder / "picture.png"), *near_is_light]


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


CHECKS = {f"{check.__name__}.png": check for check in (blurred, filled, smoothed, clear)}
