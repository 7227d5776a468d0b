#!/usr/bin/python3
"""Makes the manual's two pictures of the denoiser in a folder, such as docs/images.

Each panel is the last frame of a pan over a sample photo, with a simulated sensor's noise.
"""

import sys
from pathlib import Path

import numpy as np

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "examples"))
import pictures  # noqa: E402
from filter_arrays import filter_frames  # noqa: E402

FRAMES = 12
WIDTH, HEIGHT = 400, 272
CLOSE_UP = np.s_[40:240, 50:350]
SETTINGS = (("input", "strength=0.5", "strength=1"), ("strength=2", "view=split", "view=removed"))


def blurred(planes):
    for axis in (0, 1):
        planes = (np.roll(planes, 1, axis) + 2 * planes + np.roll(planes, -1, axis)) / 4
    return planes


def with_sensor_noise(frame, random):
    """Shot and read noise in linear light. Demosaicing leaves its colour in blotches."""
    light = (frame / 255) ** 2.2
    grain = (random.standard_normal((HEIGHT, WIDTH, 1))
             + 2.5 * blurred(blurred(random.standard_normal((HEIGHT, WIDTH, 3)))))
    light += 0.11 * np.sqrt(light + 0.005) * grain
    return (255 * light.clip(0, 1) ** (1 / 2.2)).round().astype(np.uint8)


def labelled(picture, text):
    size = f"{picture.shape[1]}x{picture.shape[0]}"
    label = f"drawtext=text='{text}':x=8:y=8:fontsize=16:fontcolor=white:box=1:boxborderw=4" \
            ":boxcolor=black@0.6"
    raw = pictures.ffmpeg("-f", "rawvideo", "-pix_fmt", "rgb24", "-s", size, "-i", "-",
                          "-vf", label, "-f", "rawvideo", "-", data=picture.tobytes())
    return np.frombuffer(raw, np.uint8).reshape(picture.shape)


def main(folder):
    photo, random = pictures.read(pictures.MEDIA / "chelsea.png"), np.random.default_rng(1)
    clip = [with_sensor_noise(photo[i:i + HEIGHT, 3 * i:3 * i + WIDTH], random)
            for i in range(FRAMES)]

    def last_frame(settings):
        if settings == "input":
            return clip[-1]
        return list(filter_frames(clip, f"bilateraldenoise {settings}"))[-1]

    pair = [labelled(clip[-1], "input"), labelled(last_frame(""), "bilateraldenoise")]
    pictures.write(folder / "denoising.jpg", np.hstack(pair), "rgb24")
    rows = [np.hstack([labelled(last_frame(settings)[CLOSE_UP], settings) for settings in row])
            for row in SETTINGS]
    pictures.write(folder / "denoiser-settings.jpg", np.vstack(rows), "rgb24")


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_dir():
        sys.exit(f"Usage: {sys.argv[0]} FOLDER")
    main(Path(sys.argv[1]))
