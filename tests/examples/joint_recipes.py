"""Runs the recipes in docs/joint.md as printed, and compares what they give with the truth.

Files stand in for the camera and the window. Given a folder, such as docs/images, it also saves the
before-and-after pictures there.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import joint_scenes as scenes
from joint_scenes import HEIGHT, WIDTH

PAGE = Path(__file__).resolve().parents[2] / "docs/joint.md"
FRAMES = 60
FRAMES_PER_MASK = 3
MASK_SIZE = (96, 96)  # the page's is for a larger picture
DEPTH_FACTOR = 4
CAMERA = (f"filesrc location=camera.yuy2 ! rawvideoparse format=yuy2 width={WIDTH} height={HEIGHT}"
          " framerate=30/1")
WINDOW = "video/x-raw,format=RGB ! filesink location=window.rgb"


def shell(command, folder):
    result = subprocess.run(f"exec {command}", shell=True, cwd=folder, timeout=300, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if result.returncode != 0 or re.search("WARNING|CRITICAL", result.stdout):
        sys.exit(f"FAIL: {command}\n{result.stdout}")


def run(heading, folder, stand_ins=()):
    command = re.search(rf"^## {heading}\n.*?^```sh\n(.*?)^```", PAGE.read_text(),
                        re.MULTILINE | re.DOTALL)[1]
    for pattern, stand_in in stand_ins:
        command, count = re.subn(pattern, stand_in, command)
        if count != 1:
            sys.exit(f"FAIL: {heading}: the recipe has {count} of {pattern}")
    shell(command, folder)


def expect(holds, finding):
    if not holds:
        sys.exit(f"FAIL: {finding}")
    print(f"ok: {finding}")


def texture(frames, where):
    return np.abs(np.diff(frames.astype(np.int16), axis=2))[where[:, :, 1:]].mean()


def as_panel(grey):
    return np.dstack([scenes.resampled(grey.clip(0, 255).astype(np.uint8), WIDTH, HEIGHT)] * 3)


def window(folder):
    return np.fromfile(folder / "window.rgb", np.uint8).reshape(-1, HEIGHT, WIDTH, 3)


def blur(folder, frames, masks):
    """The frames that the window shows, and the fitted masks."""
    scenes.write(folder / "camera.yuy2", frames, "rgb24", "-f", "rawvideo", "-pix_fmt", "yuyv422")
    (folder / "masks.gray").write_bytes(masks.tobytes())
    run("Blur a background", folder, [
        (r"v4l2src", CAMERA), (r"autovideosink", WINDOW),
        (r"width=256 height=256", "width={} height={}".format(*MASK_SIZE)),
        (r"tee name=mask", "tee name=mask ! queue ! filesink location=fitted.gray async=false")])
    fitted = np.fromfile(folder / "fitted.gray", np.uint8).reshape(-1, HEIGHT, WIDTH)
    return window(folder), fitted


def check_background_blur(folder):
    frames, empty, outside = scenes.video(FRAMES)
    # As a model's, their outlines are off by up to 2 pixels.
    masks = np.array([255 * scenes.resampled(outside[i] < 2 * np.sin(scenes.Y / 9 + i), *MASK_SIZE)
                      for i in range(0, FRAMES, FRAMES_PER_MASK)], np.uint8)
    shown, fitted = blur(folder, frames, masks)
    expect(len(shown) == FRAMES, f"{len(shown)} of {FRAMES} frames are shown")
    shell(f"gst-launch-1.0 {CAMERA} ! videoconvert ! {WINDOW}", folder)
    plain = window(folder)

    # Beside the subject, the background must be as bright as it is with nobody there.
    beside = (outside > 3) & (outside < 16)
    glow = (shown[beside].astype(float) - blur(folder, empty, masks)[0][beside]).mean()
    expect(abs(glow) < 1, f"the subject glows {glow:.1f} levels into the background")
    black, plain_black = shown[:, :4].mean(), plain[:, :4].mean()
    expect(abs(black - plain_black) < 1,
           f"black comes out as {black:.1f}, and as {plain_black:.1f} with no blur")
    subject, far = outside < -8, outside > 16
    error = np.abs(shown[subject].astype(float) - plain[subject]).mean()
    expect(error < 2.5, f"the subject changes by {error:.1f} levels")
    left = texture(shown, far) / texture(plain, far)
    expect(left < 0.2, f"the background keeps {left:.0%} of its texture")

    last = FRAMES - 1  # its mask is two frames old
    return [plain[last], as_panel(masks[-1]), as_panel(fitted[last]), shown[last]]


def check_depth(folder):
    picture, truth = scenes.room()
    small = scenes.resampled(truth, WIDTH // DEPTH_FACTOR, HEIGHT // DEPTH_FACTOR).round()
    holes = np.random.default_rng(1).random([side // 3 for side in small.shape]) < 0.1
    small[np.kron(holes, np.ones((3, 3), bool))] = 0
    scenes.write(folder / "picture.png", picture[None], "rgb24")
    scenes.write(folder / "depth.png", small[None].astype(">u2"), "gray16be")
    run("Fit a depth map", folder)
    raw = scenes.ffmpeg("-i", folder / "clean.png", "-f", "rawvideo", "-pix_fmt", "gray16le", "-")
    clean = np.frombuffer(raw, "<u2").reshape(HEIGHT, WIDTH)
    wrong = np.mean(np.abs(clean - truth) > 0.03 * truth)
    expect(clean.min() > 0 and wrong < 0.005, f"the holes are filled, and {wrong:.2%} is wrong")
    return [picture, *(as_panel(np.where(depth > 0, (4400.0 - depth) / 14, 0))
                       for depth in (small, clean))]


def main():
    for name, check in (("mask", check_background_blur), ("depth", check_depth)):
        with tempfile.TemporaryDirectory() as folder:
            panels = check(Path(folder))
        for images in sys.argv[1:]:
            scenes.write(Path(images, f"joint-{name}.jpg"), np.hstack(panels)[None], "rgb24",
                         "-q:v", 4)


if __name__ == "__main__":
    main()
