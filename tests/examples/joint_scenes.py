"""Scenes whose true mask or depth is known, made from the sample media."""

import subprocess
from pathlib import Path

import numpy as np

MEDIA = Path(__file__).resolve().parents[2] / "examples/media"
WIDTH, HEIGHT = 480, 360
BAR = 40  # rows of black at the top of the video
Y, X = np.indices((HEIGHT, WIDTH)) + 0.5


def ffmpeg(*arguments, data=None):
    return subprocess.run(["ffmpeg", "-v", "error", "-y", *map(str, arguments)], input=data,
                          stdout=subprocess.PIPE, check=True).stdout


def load(name, frames=1):
    raw = ffmpeg("-i", MEDIA / name, "-frames", frames, "-s", f"{WIDTH}x{HEIGHT}",
                 "-f", "rawvideo", "-pix_fmt", "rgb24", "-")
    return np.frombuffer(raw, np.uint8).reshape(-1, HEIGHT, WIDTH, 3)


def write(path, frames, pixels, *options):
    """Saves an array of frames, in the format that the name and the options ask for."""
    ffmpeg("-f", "rawvideo", "-pix_fmt", pixels, "-s", f"{frames.shape[2]}x{frames.shape[1]}",
           "-i", "-", *options, path, data=frames.tobytes())


def outside(centre_x, centre_y, radius):
    """About how many pixels each one lies outside a shape with seven lobes; negative inside it."""
    x, y = X - centre_x, Y - centre_y
    return np.hypot(x, y) - radius * (1 + 0.12 * np.sin(7 * np.arctan2(y, x)))


def resampled(plane, width, height):
    """The samples at the centres of another grid."""
    rows, columns = (((np.arange(new) + 0.5) * old / new).astype(int)
                     for new, old in zip((height, width), plane.shape))
    return plane[np.ix_(rows, columns)]


def video(frames):
    """A cat's face that moves 2 pixels a frame before a dim tree. Returns the frames, those with no
    cat, and outside() for each."""
    background = load("pine.mp4", frames) // 2
    background[:, :BAR] = 0
    cat = load("chelsea.png")[0] // 4 * 3 + 60
    shifts = 2 * np.arange(frames) - frames
    distances = np.array([outside(WIDTH / 2 + shift, 210, 100) for shift in shifts])
    cats = np.array([np.roll(cat, shift, axis=1) for shift in shifts])
    return np.where(distances[..., None] < 0, cats, background), background, distances


def room():
    """Two shapes before a leaning wall. Returns the picture and its depth in millimetres."""
    picture, depth = load("pine.mp4")[0], 3000 + 2 * X - Y
    for name, distance, near in (("coffee.png", outside(300, 150, 105), 1900 + Y),
                                 ("chelsea.png", outside(170, 220, 95), 1000 + X / 2)):
        picture = np.where(distance[..., None] < 0, load(name)[0], picture)
        depth = np.where(distance < 0, near, depth)
    return picture, depth
