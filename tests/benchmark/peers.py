"""Other filters, on one thread. Each gives None where it is not installed."""

import importlib.util
import math
import shutil
import subprocess
import tempfile
import time
from typing import Optional

from element import ROUNDS
from footage import Samples, pack

FFMPEG_FORMATS = {"GRAY8": "gray", "NV12": "nv12", "YUY2": "yuyv422"}


def _ffmpeg(frame: Samples, video_format: str, source: str, *options: str) -> list[str]:
    height, width = frame.shape[:2]
    return ["ffmpeg", "-v", "error", "-filter_threads", "1", "-f", "rawvideo", "-pixel_format",
            FFMPEG_FORMATS[video_format], "-video_size", f"{width}x{height}", "-i", source,
            *options]


def ffmpeg_ms(frames: list[Samples], graph: str, video_format: str = "GRAY8",
              before: str = "null") -> Optional[float]:
    """What `graph` adds to the time of a frame, after the filters `before`."""
    if not shutil.which("ffmpeg"):
        return None
    repeats = 4
    with tempfile.NamedTemporaryFile() as clip:
        clip.write(b"".join(pack(frame, video_format) for frame in frames) * repeats)
        clip.flush()
        best = {f"{before},{graph}": math.inf, before: math.inf}
        for chain in list(best) * ROUNDS:
            start = time.perf_counter()
            subprocess.run(_ffmpeg(frames[0], video_format, clip.name, "-nostdin", "-vf", chain,
                                   "-f", "null", "-"), check=True)
            best[chain] = min(best[chain], time.perf_counter() - start)
    return 1000 * (best[f"{before},{graph}"] - best[before]) / (repeats * len(frames))


def ffmpeg_filtered(frame: Samples, graph: str) -> bytes:
    return subprocess.run(_ffmpeg(frame, "GRAY8", "-", "-vf", graph, "-f", "rawvideo", "-"),
                          input=pack(frame, "GRAY8"), stdout=subprocess.PIPE, check=True).stdout


def opencv(frame: Samples, sigma_spatial: float,
           sigma_range: float) -> Optional[tuple[float, bytes]]:
    """Milliseconds, and the filtered luma."""
    if importlib.util.find_spec("cv2") is None:
        return None
    cv2 = importlib.import_module("cv2")
    cv2.setNumThreads(1)
    luma = frame[..., 0].copy()
    start = time.perf_counter()
    filtered = cv2.bilateralFilter(luma, 2 * math.ceil(3 * sigma_spatial) + 1, sigma_range,
                                   sigma_spatial)
    return 1000 * (time.perf_counter() - start), filtered.tobytes()
