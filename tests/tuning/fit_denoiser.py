#!/usr/bin/python3
"""Fits the constants in core/denoise/*/tuning.h to real footage with noise added.

    meson compile -C build denoise_clip
    tests/tuning/fit_denoiser.py build/tests/tuning/libdenoise_clip.so FOLDER

FOLDER holds clean clips with real motion; docs/denoising.md names those that were used. The script
starts from the values in the headers, tries each a step up and a step down, and prints those that
score best. It needs NumPy and OpenCV, and takes about ten minutes.
"""

import argparse
import ctypes
import re
from pathlib import Path

import numpy as np

import clips
from clips import Bytes, Clip, Floats

DENOISER = Path(__file__).resolve().parents[2] / "core/denoise"
STAGES = ("motion", "noise", "temporal", "spatial", ".")  # in the order of struct Tuning
AUTO, DIRECT = 0, 1  # of the enum Method
NORMAL, HIGH = 1, 2  # of the enum Quality
STEPS = (1.4, 1.15)
LEAST_GAIN = 0.003  # dB: less than this is chance
# A clean clip that comes out at this many dB has been left nearly alone.
NEARLY_ALONE = 45
# When in doubt, do less: ending below the input counts this many times over.
HARM = 3
# Live cameras in poor light, and what passes before them, are what the denoiser is for.
WEIGHTS = {"still": 0.5, "night": 3, "walkers": 3, "stars": 2}

# Not fitted, since PSNR would give up the rare case that each one is for. The line's constants keep
# two thirds of a raindrop, and the passes leave a first picture of dense texture nearly alone.
CHOSEN = re.compile("line_|defect_|_pass$")

Constants = dict[str, float]


def read_constants() -> Constants:
    text = "".join((DENOISER / stage / "tuning.h").read_text() for stage in STAGES)
    return {name: float(value) for name, value in re.findall(r"float (\w+) = ([\d.]+)F;", text)}


def mode_for(name: str) -> tuple[int, int]:
    """The method and the quality in which a constant counts."""
    high = name.startswith(("wiener", "pilot"))
    return DIRECT if name.startswith("plain") else AUTO, HIGH if high else NORMAL


def denoised(library: ctypes.CDLL, clip: Clip, constants: Constants,
             mode: tuple[int, int]) -> list[Bytes]:
    count, height, width = clip.noisy[0].shape
    frames = np.concatenate([plane.reshape(count, -1) for plane in clip.noisy], 1)
    out = np.empty_like(frames)
    values = np.array(list(constants.values()), np.float32)
    subsampling = width // clip.noisy[1].shape[2] if len(clip.noisy) > 1 else 0
    library.denoise_clip(values.ctypes.data_as(ctypes.c_void_p), *mode, 0, width, height,
                         subsampling, count, frames.ctypes.data_as(ctypes.c_void_p),
                         out.ctypes.data_as(ctypes.c_void_p))
    ends = np.cumsum([plane[0].size for plane in clip.noisy])[:-1]
    return [flat.reshape(plane.shape) for flat, plane in zip(np.split(out, ends, 1), clip.noisy)]


def decibels(clip: Clip, planes: list[Bytes]) -> float:
    def error(plane: Bytes, truth: Floats) -> float:
        first = clips.SETTLING if len(plane) > 1 else 0
        squares = np.square(plane[first:] - truth[first:])
        extra = 0 if clip.precious is None else squares[clip.precious[first:]].mean()
        return float(squares.mean() + extra)

    mean = np.mean([error(*pair) for pair in zip(planes, clip.truth)])
    return float(10 * np.log10(255**2 / max(mean, 1e-9)))


class Trial:
    """Scores constants on the clips."""

    def __init__(self, library: ctypes.CDLL, footage: list[Clip]) -> None:
        self.library, self.footage = library, footage
        self.before = np.array([decibels(clip, clip.noisy) for clip in footage])
        self.weights = [next((weight for word, weight in WEIGHTS.items() if word in clip.name), 1)
                        for clip in footage]

    def gains(self, constants: Constants, mode: tuple[int, int]) -> Floats:
        after = [decibels(clip, denoised(self.library, clip, constants, mode))
                 for clip in self.footage]
        spoilt = np.minimum(after, NEARLY_ALONE) - NEARLY_ALONE
        gains = np.where(self.before > NEARLY_ALONE, spoilt, after - self.before)
        return np.asarray(gains, np.float32)

    def score(self, constants: Constants, mode: tuple[int, int]) -> float:
        each = self.gains(constants, mode)
        return float(np.average(np.where(each < 0, HARM * each, each), weights=self.weights))

    def improved(self, best: Constants, names: list[str], step: float) -> Constants:
        scores: dict[tuple[int, int], float] = {}
        for name in names:
            mode = mode_for(name)
            start = scores[mode] = scores.get(mode) or self.score(best, mode)
            for factor in (step, 1 / step):
                while True:
                    trial = best | {name: float(f"{best[name] * factor:.2g}")}
                    if name.endswith("_share") and trial[name] >= 1:
                        break
                    result = self.score(trial, mode)
                    if result < scores[mode] + LEAST_GAIN:
                        break
                    best, scores[mode] = trial, result
                if scores[mode] > start:
                    print(f"{name} = {best[name]}: {scores[mode]:.3f} dB", flush=True)
                    break
        return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("library", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", help="a pattern for the names to fit")
    parser.add_argument("--steps", type=float, nargs="*", default=STEPS, help="the factors to try")
    arguments = parser.parse_args()
    trial = Trial(ctypes.CDLL(str(arguments.library.resolve())),
                  clips.make(sorted(arguments.folder.iterdir())))
    best = read_constants()
    names = [name for name in best if re.search(arguments.only, name) and not CHOSEN.search(name)]
    for step in arguments.steps:
        best = trial.improved(best, names, step)
    for clip, gain in zip(trial.footage, trial.gains(best, (AUTO, NORMAL))):
        print(f"{clip.name}: {gain:+.2f} dB")


if __name__ == "__main__":
    main()
