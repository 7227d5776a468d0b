"""Time against the spatial sigma for each depth and kernel."""

import numpy as np

import element

SIGMAS = (2, 4, 8, 32, 128)
TUKEY = 'range-kernel=custom range-table="<1,0.94,0.77,0.52,0.26,0.06,0>"'
CONE = 'spatial-kernel=custom spatial-table="<1,0.5,0>"'
# Name, format and properties. Chroma is copied.
KERNELS = (
    ("8 bits", "GRAY8", ""),
    ("10 bits", "I420_10LE", "chroma-sigma-range=0"),
    ("12 bits", "I420_12LE", "chroma-sigma-range=0"),
    ("16 bits", "GRAY16_LE", ""),
    ("holes", "GRAY8", "invalid-value=0"),
    ("box", "GRAY8", "spatial-kernel=box"),
    ("spatial table", "GRAY8", CONE),
    ("exponential", "GRAY8", "range-kernel=exponential"),
    ("range table", "GRAY8", TUKEY),
)


def kernels(frames, table, row):
    """Prints the table, and returns each of its rows by sigma."""
    range_sigma = 12
    table(f"Depths and kernels by spatial sigma, at range sigma {range_sigma}: ms", "Case", *SIGMAS)
    tenth = np.random.default_rng(0).random([side // 8 for side in frames[0].shape[:2]]) < 0.1
    valid = np.kron(~tenth, np.ones((8, 8), np.uint8))[..., None]
    trials = []
    for name, video_format, more in KERNELS:
        trials += element.trials(
            [frame * valid for frame in frames] if name == "holes" else frames,
            [f"sigma-spatial={s} sigma-range={range_sigma} n-threads=1 {more}" for s in SIGMAS],
            video_format)
    runs = iter(element.best_of_rounds(trials, element.ROUNDS_FOR_PLOTS))
    curves = {name: {sigma: next(runs).ms for sigma in SIGMAS} for name, _, _ in KERNELS}
    for name, curve in curves.items():
        row(name, *(f"{ms:.1f}" for ms in curve.values()))
    return curves
