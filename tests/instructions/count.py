#!/usr/bin/python3
"""Counts the instructions per pixel of an aarch64 build, from qemu's trace of one frame.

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
from footage import pack, pan  # noqa: E402

WIDTH, HEIGHT = 512, 256
# Format, spatial and range sigma, and whether to denoise.
CASES = ("GRAY8 1 20", "GRAY8 2 10", "GRAY8 2 20", "GRAY8 2 40", "GRAY8 3 20", "GRAY8 16 20",
         "GRAY16 2 20", "GRAY16 16 20", "NV12 2 12 denoise")


def frames(video_format, denoise):
    """Only the last is counted. Those before it make the plan, and give the denoiser a history."""
    raw = subprocess.check_output(
        ["ffmpeg", "-v", "error", "-i", ROOT / "examples/media/coffee.png",
         "-vf", "crop=512:384", "-f", "rawvideo", "-pix_fmt", "yuv444p", "-"])
    photo = np.frombuffer(raw, np.uint8).reshape(3, 384, 512).transpose(1, 2, 0)
    clip = pan(photo, WIDTH, HEIGHT, 4, noise=6) if denoise else pan(photo, WIDTH, HEIGHT, 2)
    if video_format == "GRAY16":
        return b"".join((frame[..., 0].astype("<u2") * 257).tobytes() for frame in clip)
    return b"".join(pack(frame, video_format) for frame in clip)


def last_frame(trace: Iterable[bytes]):
    """The trace lists each block of instructions once, and names it whenever it runs."""
    lengths = {}
    runs, previous = Counter(), Counter()
    listed = 0
    for line in trace:
        if line.startswith(b"Trace"):
            if listed:
                lengths[line], listed = listed, 0
            runs[line] += 1
            if line.endswith(b"FrameBoundary\n"):
                runs, previous = Counter(), runs
        elif line.startswith(b"0x"):
            listed += 1
    by_function = Counter()
    for line, times in previous.items():
        by_function[line.partition(b"] ")[2].strip().decode()] += times * lengths[line]
    return by_function


def count(program, sysroot, case):
    video_format, *settings = case.split()
    with tempfile.TemporaryFile() as clip:
        clip.write(frames(video_format, "denoise" in settings))
        clip.seek(0)
        with subprocess.Popen(
                ["qemu-aarch64", "-cpu", "cortex-a72", "-L", "/usr/aarch64-linux-gnu",
                 "-E", f"LD_LIBRARY_PATH={sysroot}/usr/lib/aarch64-linux-gnu",
                 "-d", "in_asm,exec,nochain",
                 program, video_format, str(WIDTH), str(HEIGHT), *settings],
                stdin=clip, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as qemu:
            by_function = last_frame(qemu.stderr)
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
