"""What the choices of cells and bins leave to spare, on the pictures that limit them."""

import math

import numpy as np

import element
from definition import Definition

SIDE = 192
SIGMAS = [(spatial, range_sigma) for spatial in (2, 2.5, 3, 4, 6, 8, 12)
          for range_sigma in (5, 12, 20, 40, 100)]
PROMISES = {"fast": 44, "normal": 50, "high": 56}
# The second stands for the published methods' plainly summed cells. See core/methods/error_model.h.
METHODS = ("auto", "chebyshev")


def _stripes(spatial, range_sigma):
    """Rows and columns of many widths, at the contrasts that a change of shares moves the most."""
    random = np.random.default_rng(0)
    along = np.arange(SIDE)
    pictures = []
    for width in np.unique(np.maximum(np.round(np.arange(0.2, 3.6, 0.2) * spatial * 2) / 2, 1)):
        for sigmas in (1.1, 1.5, 1.9, 2.4):
            contrast = min(int(sigmas * range_sigma * random.uniform(0.9, 1.1)), 255)
            line = (along + random.integers(16)) // width % 2 * contrast
            line += random.integers(256 - contrast)
            pictures += [np.tile(line, (4, 1)), np.tile(line, (4, 1)).T]
    return pictures


def _lone_pixels(spatial, range_sigma):
    """Each about as far from its neighbours as makes them weigh as much as it does."""
    tipping = math.sqrt(2 * math.log(2 * math.pi * spatial**2))
    random = np.random.default_rng(0)
    gap = math.ceil(3 * spatial) | 1
    pictures = []
    for background in random.integers(0, 30, 3):
        picture = np.full((SIDE, SIDE), float(background))
        lone = picture[gap:-gap:gap + 2, gap:-gap:gap + 2]
        lone += range_sigma * (tipping + random.uniform(-0.5, 0.5, lone.shape))
        pictures.append(picture)
    return pictures


def _scores(cases, settings):
    """PSNR and worst pixel of each picture. Those of one size go through one pipeline."""
    scores = []
    for (spatial, range_sigma), pictures in cases.items():
        for shape in {luma.shape for luma, _ in pictures}:
            alike = [(luma, truth) for luma, truth in pictures if luma.shape == shape]
            run = element.run([luma[..., None] for luma, _ in alike],
                              f"{settings} sigma-spatial={spatial} sigma-range={range_sigma}")
            scores += [(truth.psnr(frame), truth.worst(frame))
                       for (_, truth), frame in zip(alike, run.frames)]
    return np.array(scores).T


def report(photo, table, row):
    table("Lowest dB / share below the promise / worst pixel", "Method", "Quality", "Photo",
          "Stripes", "Lone pixels")
    kinds = [{sigmas: [_with_truth(picture, sigmas) for picture in kind(*sigmas)]
              for sigmas in SIGMAS}
             for kind in (lambda *_: [photo[:SIDE, :SIDE, 0]], _stripes, _lone_pixels)]
    for method in METHODS:
        for quality, promise in PROMISES.items():
            scores = [_scores(cases, f"method={method} quality={quality}") for cases in kinds]
            row(method, quality, *(f"{psnr.min():.1f} / {np.mean(psnr < promise):.1%} / "
                                   f"{worst.max():.1f}" for psnr, worst in scores))


def _with_truth(picture, sigmas):
    """At one line of stripes, or else at scattered pixels and the brightest: the lone ones."""
    luma = np.ascontiguousarray(np.clip(picture, 0, 255), np.uint8)
    if luma.size < SIDE**2:
        places = np.arange(SIDE) * (1 if luma.shape[1] == SIDE else luma.shape[1])
    else:
        places = np.concatenate([np.argsort(luma, axis=None)[-20:],
                                 np.random.default_rng(2).integers(0, luma.size, 1500)])
    return luma, Definition(luma, *sigmas, np.unravel_index(places, luma.shape))
