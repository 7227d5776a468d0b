#!/usr/bin/python3
"""Prints the elements' time and accuracy as Markdown tables, beside ffmpeg's and OpenCV's."""

import argparse
import functools
import importlib
import statistics
from pathlib import Path
from typing import Optional

import bitrate
import constant_time
import denoising
import element
import guided
import margins
import peers
import streams
import worst_input
from definition import Definition
from footage import Samples, pan

SPATIAL_SIGMAS = (1, 2, 3, 4, 8, 16, 32)
RANGE_SIGMAS = (10, 20, 40)
GRID = [(spatial, range_sigma) for range_sigma in RANGE_SIGMAS for spatial in SPATIAL_SIGMAS]
METHODS = ("auto", "direct", "levels", "fourier", "chebyshev", "multibox", "moving-sum")
WIDEST_WINDOW = 4  # in spatial sigmas; beyond it, window filters take seconds
NARROWEST_CELLS = 2  # and below this one, the other methods do
PHOTO = Path(__file__).resolve().parents[2] / "examples/media/coffee.png"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table(title: str, *headings: object) -> None:
    print(f"\n{title}\n")
    row(*headings)
    print("|---" * len(headings) + "|")


def one_thread(spatial: float, range_sigma: float, more: str = "") -> str:
    return f"sigma-spatial={spatial} sigma-range={range_sigma} n-threads=1 {more}"


def or_dash(ms: Optional[float]) -> str:
    return "-" if ms is None else f"{ms:.1f}"


def timed(run: element.Run, truth: Definition) -> str:
    return f"{run.ms:.1f} ({truth.psnr(run.last_frame):.0f})"


class Benchmark:
    def __init__(self, photo: Samples, methods_plot: Optional[Path],
                 recordings: list[Path]) -> None:
        self.photo = photo
        self.recordings = recordings
        self.methods_plot = methods_plot
        self.frames = pan(photo, 1920, 1080, 7)

    @functools.cache
    def definition(self, spatial: float, range_sigma: float) -> Definition:
        return Definition(self.frames[-1][..., 0], spatial, range_sigma)

    @functools.cache
    def ffmpeg_filtered(self, graph: str) -> bytes:
        return peers.ffmpeg_filtered(self.frames[-1], graph)

    @functools.cache
    def ffmpeg_ms(self) -> Optional[float]:
        return peers.ffmpeg_ms(self.frames, "bilateral=4:0.08")

    def best_ffmpeg_psnr(self, spatial: float, range_sigma: float) -> float:
        """Its sigmas mean something else than the definition's, so it gets several tries."""
        graphs = [f"bilateral={a * spatial:g}:{b * range_sigma / 255:g}"
                  for a in (1, 1.5, 2.5) for b in (0.5, 1, 1.5)]
        truth = self.definition(spatial, range_sigma)
        return max(truth.psnr(self.ffmpeg_filtered(graph)) for graph in graphs)

    def plot(self, curves: dict[str, dict[int, float]], path: Optional[Path]) -> None:
        if path:
            # Only plots need Matplotlib.
            importlib.import_module("plot").save(curves, self.ffmpeg_ms(), path)

    def opencv_timed(self, spatial: float, range_sigma: float) -> str:
        result = (peers.opencv(self.frames[-1], spatial, range_sigma)
                  if spatial <= WIDEST_WINDOW else None)
        truth = self.definition(spatial, range_sigma)
        return f"{result[0]:.0f} ({truth.psnr(result[1]):.0f})" if result else "-"

    def grid(self) -> None:
        ffmpeg = self.ffmpeg_ms()
        table("1080p luma on one thread, by spatial sigma: ms (dB)", "Filter, range sigma",
              *SPATIAL_SIGMAS)
        runs = dict(zip(GRID, element.quickest(self.frames, [one_thread(*pair) for pair in GRID])))
        cells = {
            "bilateral": lambda *pair: timed(runs[pair], self.definition(*pair)),
            "ffmpeg": lambda *pair: f"{ffmpeg:.0f} ({self.best_ffmpeg_psnr(*pair):.0f})"
                                    if ffmpeg else "-",
            "OpenCV": self.opencv_timed,
        }
        for name, cell in cells.items():
            for range_sigma in RANGE_SIGMAS:
                row(f"{name}, {range_sigma}", *(cell(s, range_sigma) for s in SPATIAL_SIGMAS))

    def targets(self) -> None:
        ffmpeg = self.ffmpeg_ms()
        table(f"The same grid by instruction set; ffmpeg takes {or_dash(ffmpeg)} ms", "Target",
              "Quality", "Geometric mean, ms", "Slowest, ms", "Times ffmpeg's speed", "Lowest dB",
              "Model's largest share")
        truths = [self.definition(*sigmas) for sigmas in GRID]
        qualities: tuple[str, ...] = ("fast", "normal", "high")
        for target in element.each_target():
            for quality in qualities:
                runs = element.quickest(
                    self.frames, [one_thread(*sigmas, f"quality={quality}") for sigmas in GRID])
                times = [run.ms for run in runs]
                psnr = min(truth.psnr(run.last_frame) for truth, run in zip(truths, runs))
                share = max(statistics.median(run.milliseconds("model-time")) / run.ms
                            for run in runs)
                mean = statistics.geometric_mean(times)
                row(target, quality, f"{mean:.1f}", f"{max(times):.1f}",
                    or_dash(ffmpeg / mean if ffmpeg else None), f"{psnr:.0f}", f"{share:.1%}")
            qualities = ("normal",)

    def methods(self) -> None:
        range_sigma = 30
        table(f"Methods by spatial sigma, at range sigma {range_sigma}: ms (dB)", "Method",
              *SPATIAL_SIGMAS)
        truths = {spatial: self.definition(spatial, range_sigma) for spatial in SPATIAL_SIGMAS}
        cases = [(method, s) for method in METHODS for s in SPATIAL_SIGMAS if method == "auto"
                 or (s <= WIDEST_WINDOW if method == "direct" else s >= NARROWEST_CELLS)]
        trials = element.trials(
            self.frames, [one_thread(s, range_sigma, f"method={method}") for method, s in cases])
        best = element.best_of_rounds(trials, element.ROUNDS_FOR_PLOTS)
        curves = {}
        for method in METHODS:
            runs = {s: run for (its_method, s), run in zip(cases, best) if its_method == method}
            row(method, *(timed(runs[s], truths[s]) if s in runs else "-" for s in SPATIAL_SIGMAS))
            curves[method] = {spatial: run.ms for spatial, run in runs.items()}
        self.plot(curves, self.methods_plot)

    def kernels(self) -> None:
        curves = constant_time.kernels(self.frames, table, row)
        self.plot(curves, self.methods_plot and self.methods_plot.with_name("kernels.png"))

    def worst(self) -> None:
        worst_input.report(table, row)

    def search(self) -> None:
        worst_input.search(table, row)

    def choice(self) -> None:
        sigmas = (1.5, 2, 2.5, 3)
        table("Where auto changes method: ms for direct, levels and auto", "Range sigma", *sigmas)
        for range_sigma in (10, 40, 80, 200):
            runs = [element.quickest(self.frames, [one_thread(spatial, range_sigma, f"method={m}")
                                                   for m in ("direct", "levels", "auto")])
                    for spatial in sigmas]
            row(range_sigma, *(", ".join(or_dash(run.ms) for run in three) for three in runs))

    def margins(self) -> None:
        margins.report(self.photo, table, row)

    def guided(self) -> None:
        guided.report(self.photo, table, row)

    def streams(self) -> None:
        streams.report(self.photo, table, row)

    def pipelines(self) -> None:
        table("NV12 on all cores", "Size", "Settings", "Frames a second", "Median ms",
              "99th percentile ms", "Peak MB")
        for name, width, height in (("1080p", 1920, 1080), ("4K", 3840, 2160)):
            frames = pan(self.photo, width, height, 4)
            for properties in ("sigma-spatial=2", "sigma-spatial=8"):
                run = element.run(frames, properties, "NV12", repeats=30)
                rate, megabytes = element.launch(frames, properties, 200)
                slow = statistics.quantiles(run.milliseconds(), n=100)[-1]
                row(name, f"`{properties}`", f"{rate:.0f}", f"{run.ms:.1f}", f"{slow:.1f}",
                    f"{megabytes:.0f}")

    def denoising(self) -> None:
        denoising.report(self.photo, table, row)

    def bitrate(self) -> None:
        bitrate.report(self.recordings, table, row)


def main() -> None:
    parts = ("grid", "targets", "kernels", "worst", "methods", "pipelines", "denoising", "bitrate",
             "guided", "streams")
    # These check the figures that decide accuracy and speed, after a change to a kernel.
    on_request = ("choice", "margins", "search")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts + on_request, default=parts)
    parser.add_argument("--photo", type=Path, default=PHOTO, help="the picture to pan over")
    parser.add_argument("--plot", type=Path,
                        help="where to save the plot of the methods; kernels.png goes beside it")
    parser.add_argument("--recordings", type=Path, nargs="+", default=[],
                        help="your own noisy clips, for the part on bitrate")
    arguments = parser.parse_args()
    benchmark = Benchmark(element.decode_photo(arguments.photo), arguments.plot,
                          arguments.recordings)
    for part in arguments.only:
        getattr(benchmark, part)()


if __name__ == "__main__":
    main()
