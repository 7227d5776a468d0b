"""Checks that examples/filter_arrays.py carries every kind of array that it offers."""

import itertools
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "examples"))
from filter_arrays import filter_frames  # noqa: E402


def refuses(frames):
    try:
        list(filter_frames(frames))
    except ValueError:
        return True
    return False


def main():
    random = np.random.default_rng(1)
    for dtype, channels in itertools.product(("uint8", "uint16"), ((), (1,), (3,), (4,))):
        # The width is odd, so rows are padded; and the arrays are transposed, so not contiguous.
        white, shape = np.iinfo(dtype).max, (61, 48, *channels)
        frames = [(white * random.normal(0.5, 0.03, shape)).astype(dtype).swapaxes(0, 1)
                  for _ in range(4)]
        for element in ("bilateral amount=0", "bilateraldenoise amount=0 lookahead=2"):
            assert np.array_equal(list(filter_frames(frames, element)), frames), (dtype, channels)
        last = list(filter_frames(frames))[-1]
        assert last.dtype == dtype and last.shape == frames[0].shape
        assert np.atleast_3d(last)[..., :3].std() < 0.015 * white, (dtype, channels)

    grey = np.zeros((8, 8), np.uint8)
    assert len(list(filter_frames([grey], "bilateraldenoise lookahead=4"))) == 1
    assert not list(filter_frames([]))
    assert refuses([grey.astype(float)]) and refuses([grey[0]]) and refuses([grey, grey[1:]])


if __name__ == "__main__":
    main()
