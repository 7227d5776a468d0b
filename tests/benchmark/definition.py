"""The filter by its definition, at scattered pixels."""

import math

import numpy as np

from footage import Samples


class Definition:
    def __init__(self, luma: Samples, sigma_spatial: float, sigma_range: float) -> None:
        radius = math.ceil(3 * sigma_spatial)
        side = 2 * radius + 1
        bell = np.exp(-0.5 * ((np.arange(side) - radius) / sigma_spatial) ** 2)
        count = min(20_000, 20_000_000 // side**2)
        self.rows, self.columns = np.random.default_rng(2).integers(0, luma.shape, (count, 2)).T
        windows = np.lib.stride_tricks.sliding_window_view(
            np.pad(luma, radius, mode="reflect"), (side, side)
        )[self.rows, self.columns].astype(np.float32)
        centres = luma[self.rows, self.columns, None, None]
        weights = np.exp(-0.5 * ((windows - centres) / sigma_range) ** 2) * np.outer(bell, bell)
        self.values = (weights * windows).sum((1, 2)) / weights.sum((1, 2))
        self.shape = luma.shape

    def psnr(self, filtered: bytes) -> float:
        picture = np.frombuffer(filtered, np.uint8).reshape(self.shape)
        squared_error = np.mean((picture[self.rows, self.columns] - self.values) ** 2)
        return 10 * math.log10(255**2 / squared_error)
