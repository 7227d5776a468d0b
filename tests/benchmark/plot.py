"""Draws each curve's time against the spatial sigma."""

from pathlib import Path
from typing import Optional

from matplotlib.figure import Figure


def save(curves: dict[str, dict[int, float]], ffmpeg_ms: Optional[float], path: Path) -> None:
    figure = Figure(figsize=(7, 4), layout="tight")
    axes = figure.subplots()
    for method, times in curves.items():
        style = {"color": "black", "linewidth": 5, "alpha": 0.25} if method == "auto" else {}
        axes.plot(list(times), list(times.values()), marker=".", label=method, **style)
    if ffmpeg_ms:
        axes.axhline(ffmpeg_ms, color="grey", linestyle="--", label="ffmpeg")
    axes.set_xscale("log", base=2)
    axes.set_yscale("log")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("{x:g}")
    axes.set(xlabel="spatial sigma", ylabel="ms for 1080p luma on one thread")
    axes.grid(alpha=0.3, which="both")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    figure.savefig(path, dpi=100)
