#!/usr/bin/python3
"""Fits the constants in core/denoise/tuning.h to noisy clips made from the sample media.

    meson compile -C build denoise_clip
    tests/tuning/fit_denoiser.py build/tests/tuning/libdenoise_clip.so

It starts from the values in the header, tries each a step up and a step down, and prints those that
score best. It needs NumPy and OpenCV, and takes a few minutes.
"""

import argparse
import ctypes
import re
from pathlib import Path

import numpy as np

import clips
from clips import Bytes, Clip, Floats

HEADER = Path(__file__).resolve().parents[2] / "core/denoise/tuning.h"
AUTO, DIRECT, NORMAL = 0, 1, 1  # of the enums Method and Quality
STEPS = (1.4, 1.15)
LEAST_GAIN = 0.005  # dB: less than this is chance
# A clean clip that comes out at this many dB has been left nearly alone.
NEARLY_ALONE = 42
# When in doubt, do less: ending below the input counts this many times over.
HARM = 3
# Live cameras in poor light are what the denoiser is for, so those clips count this many times.
NIGHT = 4

Constants = dict[str, float]


def denoised(library: ctypes.CDLL, clip: Clip, constants: Constants, method: int) -> list[Bytes]:
    count, height, width = clip.noisy[0].shape
    frames = np.concatenate([plane.reshape(count, -1) for plane in clip.noisy], 1)
    out = np.empty_like(frames)
    values = np.array(list(constants.values()), np.float32)
    subsampling = width // clip.noisy[1].shape[2] if len(clip.noisy) > 1 else 0
    library.denoise_clip(values.ctypes.data_as(ctypes.c_void_p), method, NORMAL, width, height,
                         subsampling, count, frames.ctypes.data_as(ctypes.c_void_p),
                         out.ctypes.data_as(ctypes.c_void_p))
    ends = np.cumsum([plane[0].size for plane in clip.noisy])[:-1]
    return [flat.reshape(plane.shape) for flat, plane in zip(np.split(out, ends, 1), clip.noisy)]


def decibels(clip: Clip, planes: list[Bytes]) -> float:
    def error(plane: Bytes, truth: Floats) -> float:
        first = clips.SETTLING if len(plane) > 1 else 0
        squares = np.square(plane[first:] - truth[first:])
        extra = 0 if clip.precious is None else squares[:, clip.precious].mean()
        return float(squares.mean() + extra)

    mean = np.mean([error(*pair) for pair in zip(planes, clip.truth)])
    return float(10 * np.log10(255**2 / max(mean, 1e-9)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("library", type=Path)
    parser.add_argument("--only", default="", help="a pattern for the names to fit")
    parser.add_argument("--steps", type=float, nargs="*", default=STEPS, help="the factors to try")
    arguments = parser.parse_args()
    library = ctypes.CDLL(str(arguments.library.resolve()))
    best = {name: float(value)
            for name, value in re.findall(r"float (\w+) = ([\d.]+)F;", HEADER.read_text())}
    footage = clips.make()
    before = np.array([decibels(clip, clip.noisy) for clip in footage])

    weights = [NIGHT if clip.name.endswith("night") and len(clip.noisy[0]) > 1 else 1
               for clip in footage]

    def gains(constants: Constants, method: int) -> Floats:
        after = [decibels(clip, denoised(library, clip, constants, method)) for clip in footage]
        spoilt = np.minimum(after, NEARLY_ALONE) - NEARLY_ALONE
        return np.asarray(np.where(before > NEARLY_ALONE, spoilt, after - before), np.float32)

    def score(constants: Constants, method: int) -> float:
        each = gains(constants, method)
        return float(np.average(np.where(each < 0, HARM * each, each), weights=weights))

    for step in arguments.steps:
        scores: dict[int, float] = {}
        for name in filter(re.compile(arguments.only).search, list(best)):
            method = DIRECT if name.startswith("plain") else AUTO
            start = scores[method] = scores.get(method) or score(best, method)
            for factor in (step, 1 / step):
                while True:
                    trial = best | {name: float(f"{best[name] * factor:.2g}")}
                    if name.endswith("_share") and trial[name] >= 1:
                        break
                    result = score(trial, method)
                    if result < scores[method] + LEAST_GAIN:
                        break
                    best, scores[method] = trial, result
                if scores[method] > start:
                    break
            print(f"{name} = {best[name]}: {scores[method]:.3f} dB", flush=True)
    for clip, gain in zip(footage, gains(best, AUTO)):
        print(f"{clip.name}: {gain:+.2f} dB")


if __name__ == "__main__":
    main()
