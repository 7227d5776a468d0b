"""The time of one frame on the hardest pictures and settings, and a search for harder ones."""

import math
import multiprocessing
import random
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from element import Gst
from guided import run_joint

WIDTH, HEIGHT = 640, 480
PATIENCE_SECONDS = 5
PICTURES = ("noise", "ramp", "speckles", "patch")
# Planes, and bytes in a sample.
FORMATS = {"GRAY8": (1, 1), "GRAY16_LE": (1, 2), "Y444": (3, 1), "Y444_16LE": (3, 2)}
COMB = ",".join("10" * 32)
RING = "1,0,0,0,0,0,0,1"
TABLES = ("1,1", "1,0.5,0", "0.01,1", "1,0,0,0,0,0,0,0.02", RING, COMB)
METHODS = ("auto",) * 5 + ("levels", "levels", "fourier", "chebyshev", "multibox", "moving-sum")
OWN_SETTINGS = {
    "fourier": ("", "tolerance=0.00001", "tolerance=0.1"),
    "chebyshev": ("", "degree=1", "degree=40"),
    "multibox": ("", "bins=4096", "boxes=16"),
}


@dataclass(frozen=True)
class Case:
    properties: str
    picture: str = "noise"
    video_format: str = "GRAY16_LE"
    element: str = "bilateral"

    @property
    def kind(self) -> str:
        for kernel in ("spatial", "range"):
            if f"{kernel}-table" in self.properties:
                return f"A {kernel} table"
        if "-kernel" in self.properties:
            return "A box or an exponential kernel"
        return f"`{self.element}` with Gaussian kernels"


def _table(kind: str, weights: str) -> str:
    return f'{kind}-kernel=custom {kind}-table="<{weights}>"'


_HIGH_TAIL = "quality=high range-kernel=exponential"
# The slowest of each kind that search() has found.
WORST = (
    Case("sigma-spatial=4 sigma-range=0.01"),
    Case("sigma-spatial=128 sigma-range=0.01"),
    Case(f"sigma-spatial=128 sigma-range=0.05 {_HIGH_TAIL}"),
    Case(f"sigma-spatial=4 sigma-range=12 {_table('range', '0.01,1')}"),
    Case(f"sigma-spatial=128 sigma-range=200 {_HIGH_TAIL} {_table('spatial', '1,1')}"),
    Case("sigma-spatial=128 sigma-range=0.01", video_format="Y444_16LE"),
    Case(f"sigma-spatial=12 sigma-range=200 {_HIGH_TAIL}", video_format="Y444_16LE"),
    Case("sigma-spatial=128 sigma-range=0.042", "noise", "Y444_16LE", "jointbilateral"),
    Case("sigma-spatial=17 sigma-range=0.033 quality=high", "noise", "Y444_16LE", "jointbilateral"),
    Case(f"sigma-spatial=120 sigma-range=300 {_HIGH_TAIL} {_table('spatial', RING)}"),
)


def picture(name: str, seed: int = 0) -> NDArray[np.uint16]:
    generator = np.random.default_rng(seed)
    samples = generator.integers(0, 1 << 16, (HEIGHT, WIDTH))
    if name == "ramp":
        samples = np.arange(WIDTH) * 65000 // WIDTH + samples % 64
    elif name == "speckles":
        samples = np.where(generator.random(samples.shape) < 0.001, samples, 30000)
    elif name == "patch":
        samples[HEIGHT // 8:] = samples[:, WIDTH // 8:] = 30000
    return samples.astype("<u2")


def random_case(chance: random.Random) -> Case:
    def sigma(least: float, most: float) -> str:
        drawn = math.exp(chance.uniform(math.log(least), math.log(2 * most)))
        return f"{min(float(f'{drawn:.2g}'), most):g}"

    def kernel(kind: str, other: str) -> str:
        table = f'{kind}-kernel=custom {kind}-table="<{chance.choice(TABLES)}>"'
        return chance.choice(("", f"{kind}-kernel={other}", table))

    def seldom(*words: str) -> str:
        return chance.choice(words) if chance.random() < 0.2 else ""

    element = seldom("jointbilateral") or "bilateral"
    words = [f"sigma-spatial={sigma(1, 128)} sigma-range={sigma(0.002, 1000)}",
             chance.choice(("", "quality=fast", "quality=high", "quality=high"))]
    if element == "bilateral":
        method = chance.choice(METHODS)
        words += [kernel("range", "exponential"), kernel("spatial", "box"),
                  "" if method == "auto" else f"method={method}",
                  chance.choice(OWN_SETTINGS.get(method, ("",))), seldom("invalid-value=0"),
                  seldom("block-size=1", "block-size=16384"),
                  seldom("auto-strength=true", "temporal-strength=1")]
    else:
        words.append(chance.choice(("", "invalid-value=0 fill-holes=true")))
    return Case(" ".join(filter(None, words)), chance.choice(PICTURES),
                chance.choice(list(FORMATS)), element)


def first_frame(case: Case) -> float:
    """Milliseconds on one thread for a stream's first frame, which includes the planning."""
    planes, sample_bytes = FORMATS[case.video_format]
    samples = np.stack([picture(case.picture, seed) for seed in range(planes)])
    narrow = (samples >> 8).astype(np.uint8)
    frame = samples if sample_bytes == 2 else narrow
    if case.element == "jointbilateral":
        # A colour input is packed RGB, whose blocks need the most memory.
        plane = np.dstack(narrow) if planes > 1 else frame[0]
        return float(run_joint(plane, frame[0], case.properties, frames=1)[0])
    caps = f"video/x-raw,format={case.video_format},width={WIDTH},height={HEIGHT},framerate=30/1"
    pipeline = Gst.parse_launch(
        f"appsrc name=in format=time caps={caps} ! bilateral name=filter n-threads=1"
        f" {case.properties} ! appsink name=out sync=false")
    pipeline.set_state(Gst.State.PLAYING)
    pipeline.get_by_name("in").emit("push-buffer", Gst.Buffer.new_wrapped(frame.tobytes()))
    if pipeline.get_by_name("out").emit("try-pull-sample", 60 * Gst.SECOND) is None:
        raise RuntimeError(f"No frame came out of {case}")
    nanoseconds = pipeline.get_by_name("filter").props.stats.get_value("measured-time")
    pipeline.set_state(Gst.State.NULL)
    return float(nanoseconds) / 1e6


def first_frames(cases: Iterable[Case]) -> Iterator[tuple[float, Case]]:
    """Runs them in a child process, and gives an infinite time to one that hangs."""
    context = multiprocessing.get_context("spawn")
    pool = context.Pool(1)
    for case in cases:
        try:
            yield pool.apply_async(first_frame, (case,)).get(PATIENCE_SECONDS), case
        except multiprocessing.TimeoutError:
            pool.terminate()
            pool = context.Pool(1)
            yield math.inf, case
    pool.terminate()


def _rounded(ms: float) -> str:
    return f"{ms:.0f}" if ms < math.inf else f"over {1000 * PATIENCE_SECONDS}"


def _rows(cases: Iterable[Case], title: str, table, row) -> None:
    table(f"{title} at {WIDTH}x{HEIGHT}, one thread", "Settings", "Picture", "Format", "ms")
    for case in cases:
        ms = min(ms for ms, _ in first_frames([case] * 3))
        row(f"`{case.element} {case.properties}`", case.picture, case.video_format, _rounded(ms))


def report(table, row) -> None:
    _rows(WORST, "The slowest first frames known", table, row)


def search(table, row, seconds: float = 300, kept: int = 12) -> None:
    def cases() -> Iterator[Case]:
        chance, end = random.Random(), time.monotonic() + seconds
        while time.monotonic() < end:
            yield random_case(chance)

    timed = sorted(first_frames(cases()), key=lambda pair: -pair[0])
    table("Random cases", "Cases", "Drawn", "Over a second", "Slowest, ms")
    for kind in sorted({case.kind for _, case in timed}):
        times = [ms for ms, case in timed if case.kind == kind]
        row(kind, len(times), sum(ms > 1000 for ms in times), _rounded(max(times)))
    _rows((case for _, case in timed[:kept]), "The slowest of them", table, row)
