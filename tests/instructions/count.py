#!/usr/bin/python3
"""Counts the instructions per pixel of an aarch64 build, from qemu's trace of a few frames.

Run `.ci/run aarch64` first, which makes the build.
"""

import argparse
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "tests/benchmark"))
from footage import film, pack, pan  # noqa: E402

WIDTH, HEIGHT = 512, 256
# The format, then the spatial and range sigma, or "denoise", the quality and the camera.
CASES = ("GRAY8 1 20", "GRAY8 2 10", "GRAY8 2 20", "GRAY8 2 40", "GRAY8 3 20", "GRAY8 16 20",
         "GRAY16 2 20", "GRAY16 16 20", "NV12 denoise fast pan", "NV12 denoise normal fixed",
         "NV12 denoise normal pan")
DENOISED_FRAMES = 8


def frames(video_format, camera):
    raw = subprocess.check_output(
        ["ffmpeg", "-v", "error", "-i", ROOT / "examples/media/coffee.png",
         "-vf", "crop=512:384", "-f", "rawvideo", "-pix_fmt", "yuv444p", "-"])
    photo = np.frombuffer(raw, np.uint8).reshape(3, 384, 512).transpose(1, 2, 0)
    clip = (film(photo, WIDTH, HEIGHT, DENOISED_FRAMES, *camera) if camera
            else pan(photo, WIDTH, HEIGHT, 2))
    if video_format == "GRAY16":
        return b"".join((frame[..., 0].astype("<u2") * 257).tobytes() for frame in clip)
    return b"".join(pack(frame, video_format) for frame in clip)


def mean_frame(trace: Iterable[bytes]):
    """Instructions by function, without the first half of the frames: those make the plan, and
    give the denoiser a history.

    The trace lists each block of instructions once, and names it whenever it runs.
    """
    lengths = {}
    runs = [Counter()]
    listed = 0
    for line in trace:
        if line.startswith(b"Trace"):
            if listed:
                lengths[line], listed = listed, 0
            runs[-1][line] += 1
            if line.endswith(b"FrameBoundary\n"):
                runs.append(Counter())
        elif line.startswith(b"0x"):
            listed += 1
    counted = runs[len(runs) // 2:-1]
    by_function = Counter()
    for frame in counted:
        for line, times in frame.items():
            function = line.partition(b"] ")[2].strip().decode()
            by_function[function] += times * lengths[line] / len(counted)
    return by_function


def count(program, sysroot, case):
    video_format, *words = case.split()
    settings, camera = words[:2], words[2:]
    with tempfile.TemporaryFile() as clip:
        clip.write(frames(video_format, camera))
        clip.seek(0)
        with subprocess.Popen(
                ["qemu-aarch64", "-cpu", "cortex-a72", "-L", "/usr/aarch64-linux-gnu",
                 "-E", f"LD_LIBRARY_PATH={sysroot}/usr/lib/aarch64-linux-gnu",
                 "-d", "in_asm,exec,nochain",
                 program, video_format, str(WIDTH), str(HEIGHT), *settings],
                stdin=clip, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as qemu:
            by_function = mean_frame(qemu.stderr)
            plan = qemu.stdout.read().decode().strip()
    if qemu.returncode != 0:
        sys.exit(f"{program} failed under qemu-aarch64")
    return by_function, plan


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES, help=f'such as "{CASES[-1]}"')
    parser.add_argument(
        "--program", default=ROOT / "build-ci/aarch64/tests/instructions/filter_frames")
    parser.add_argument("--sysroot", default=ROOT / "build-ci/arm64-sysroot")
    parser.add_argument("--functions", type=int, default=0, help="list this many of the costliest")
    args = parser.parse_args()
    for case in args.cases:
        by_function, plan = count(args.program, args.sysroot, case)
        print(f"{case}: {by_function.total() / WIDTH / HEIGHT:.1f}  ({plan})", flush=True)
        for symbol, instructions in by_function.most_common(args.functions):
            name = subprocess.check_output(["c++filt", "-p", symbol or "libraries"], text=True)
            print(f"{instructions / WIDTH / HEIGHT:8.1f}  {name.strip()}")


if __name__ == "__main__":
    main()
