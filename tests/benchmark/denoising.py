"""The denoiser's time for a fixed camera and for a pan, beside that of ffmpeg's hqdn3d."""

from functools import partial
from itertools import product

import element
import peers
from footage import CAMERAS, CAMERA_NOISE, film

WIDTH, HEIGHT, FRAMES = 1920, 1080, 16
QUALITIES = ("fast", "normal", "high")


def _on_target(target, trial):
    element.cap_simd(target)
    return trial()


def _times(clips, cases):
    """By camera and case. All take turns, so that a slow spell of the machine favours none."""
    settings = [f"quality={quality} n-threads={threads}" for _, quality, threads in cases]
    trials = {}
    for camera, frames in clips.items():
        for case, trial in zip(cases, element.trials(frames, settings, "NV12", "bilateraldenoise")):
            trials[(camera, *case)] = partial(_on_target, case[0], trial)
    runs = element.best_of_rounds(list(trials.values()))
    element.cap_simd("")
    return {key: f"{run.ms:.1f}" for key, run in zip(trials, runs)}


def report(photo, table, row):
    clips = {camera: film(photo, WIDTH, HEIGHT, FRAMES, camera) for camera in CAMERAS}
    best, *others = element.each_target()
    ms = _times(clips, [*product([best], QUALITIES, (1, 2)), *product(others, ["normal"], [1])])

    table(f"bilateraldenoise on 1080p NV12 with noise of {CAMERA_NOISE}: ms on one thread / two",
          "Camera", *(f"`{quality}`" for quality in QUALITIES),
          *(f"`normal`, {target}" for target in others), "hqdn3d")
    for camera, frames in clips.items():
        # hqdn3d needs planar frames, and the conversion is not held against it.
        theirs = peers.ffmpeg_ms(frames, "hqdn3d", "NV12", before="format=yuv420p")
        row(camera, *(" / ".join(ms[camera, best, quality, threads] for threads in (1, 2))
                      for quality in QUALITIES),
            *(ms[camera, target, "normal", 1] for target in others),
            f"{theirs:.1f}" if theirs else "-")
