"""What the choices of cells and levels leave to spare, on the pictures that limit them."""

import math

import numpy as np

import element
from definition import Definition

SIDE = 192
SIGMAS = [(spatial, range_sigma) for spatial in (2.5, 3, 4, 6, 8, 12)
          for range_sigma in (5, 12, 20, 40, 100)]
# One method for each way to choose: core/methods/levels/level_plan.cc and core/cells/cell_grid.cc.
METHODS = ("levels", "chebyshev")


def _stripes(spatial, range_sigma):
    """Periods near a cell's side, at the contrast that a change of shares moves the most."""
    y, x = np.indices((SIDE, SIDE))
    contrast = min(1.5 * range_sigma, 70)
    return [90 + along * 2 // (period * spatial) % 2 * contrast
            for along in (x, y) for period in (0.9, 1.3, 2)]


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


def report(photo, table, row):
    table("Lowest dB / worst pixel", "Method", "Quality", "Photo", "Stripes", "Lone pixels")
    kinds = (lambda *_: [photo[:SIDE, :SIDE, 0]], _stripes, _lone_pixels)
    cases = []
    for kind in kinds:
        pictures = [(sigmas, np.clip(picture, 0, 255).astype(np.uint8))
                    for sigmas in SIGMAS for picture in kind(*sigmas)]
        cases.append([(sigmas, luma, Definition(luma, *sigmas, _telling(luma)))
                      for sigmas, luma in pictures])
    for method in METHODS:
        for quality in ("fast", "normal", "high"):
            cells = []
            for pictures in cases:
                scores = []
                for (spatial, range_sigma), luma, truth in pictures:
                    out = element.run([luma[..., None]], f"method={method} quality={quality} "
                                      f"sigma-spatial={spatial} sigma-range={range_sigma}")
                    scores.append((truth.psnr(out.last_frame), truth.worst(out.last_frame)))
                cells.append(f"{min(s[0] for s in scores):.1f} / {max(s[1] for s in scores):.1f}")
            row(method, quality, *cells)


def _telling(luma):
    """Scattered pixels, and the brightest ones, which are the lone ones if there are any."""
    brightest = np.argsort(luma, axis=None)[-20:]
    scattered = np.random.default_rng(2).integers(0, luma.size, 1500)
    return np.unravel_index(np.concatenate([brightest, scattered]), luma.shape)
