"""The filter by its definition, at scattered pixels."""

import math
from typing import Optional

import numpy as np
from numpy.typing import NDArray

from footage import Samples

Sigmas = NDArray[np.float64]


def gaussian(sigmas: Sigmas) -> Sigmas:
    return np.exp(-0.5 * sigmas**2)


class Definition:
    def __init__(self, luma: Samples, sigma_spatial: float, sigma_range: float,
                 places: Optional[tuple[NDArray[np.intp], ...]] = None) -> None:
        """`places` are rows and columns; without them, fewer are drawn as the window grows."""
        radius = math.ceil(3 * sigma_spatial)
        side = 2 * radius + 1
        window = gaussian(np.hypot(*(np.indices((side, side)) - radius)) / sigma_spatial)
        count = min(20_000, 10_000_000 // side**2)
        self.rows, self.columns = (
            places or np.random.default_rng(2).integers(0, luma.shape, (count, 2)).T)
        windows = np.lib.stride_tricks.sliding_window_view(
            np.pad(luma, radius, mode="reflect"), (side, side)
        )[self.rows, self.columns].astype(np.float32)
        centres = luma[self.rows, self.columns, None, None]
        weights = gaussian(np.abs(windows - centres) / sigma_range) * window
        self.values = (weights * windows).sum((1, 2)) / weights.sum((1, 2))
        self.shape = luma.shape

    def errors(self, filtered: bytes) -> NDArray[np.float64]:
        picture = np.frombuffer(filtered, np.uint8).reshape(self.shape)
        return picture[self.rows, self.columns] - self.values

    def psnr(self, filtered: bytes) -> float:
        return 10 * math.log10(255**2 / max(np.mean(self.errors(filtered) ** 2), 1e-10))

    def worst(self, filtered: bytes) -> float:
        return float(np.abs(self.errors(filtered)).max())
