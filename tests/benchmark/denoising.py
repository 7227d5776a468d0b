"""The denoiser's time for a fixed camera and for a pan, beside that of ffmpeg's hqdn3d."""

import element
import peers
from footage import CAMERAS, CAMERA_NOISE, film

WIDTH, HEIGHT, FRAMES = 1920, 1080, 16
QUALITIES = ("fast", "normal", "high")


def _times(frames, settings):
    trials = element.trials(frames, settings, "NV12", "bilateraldenoise")
    return [run.ms for run in element.best_of_rounds(trials)]


def report(photo, table, row):
    clips = {camera: film(photo, WIDTH, HEIGHT, FRAMES, camera) for camera in CAMERAS}
    table(f"bilateraldenoise on 1080p NV12 with noise of {CAMERA_NOISE}: ms on one thread / two",
          "Camera", *(f"`{quality}`" for quality in QUALITIES), "hqdn3d")
    for camera, frames in clips.items():
        times = _times(frames, [f"quality={quality} n-threads={threads}"
                                for quality in QUALITIES for threads in (1, 2)])
        # hqdn3d needs planar frames, and the conversion is not held against it.
        theirs = peers.ffmpeg_ms(frames, "hqdn3d", "NV12", before="format=yuv420p")
        row(camera, *(f"{one:.1f} / {two:.1f}" for one, two in zip(times[::2], times[1::2])),
            f"{theirs:.1f}" if theirs else "-")

    table("The same by instruction set: ms at `normal` on one thread", "Target", *clips)
    for target in element.each_target():
        row(target, *(f"{_times(frames, ['n-threads=1'])[0]:.1f}" for frames in clips.values()))
