"""Runs frames through the element."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any, Optional

import gi
import numpy as np

from footage import Samples, pack

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init(None)

ROUNDS = 5
ROUNDS_FOR_PLOTS = 10  # their curves lie close together
MOST_KEPT_SAMPLES = 1 << 16
TARGETS = ("AVX3_DL", "AVX3", "AVX2", "SSE4", "NEON")


@dataclass
class Run:
    frames: list[bytes]  # of small pictures, all; of others, only the last
    stats: list[Any]  # one Gst.Structure for each frame

    @property
    def last_frame(self) -> bytes:
        return self.frames[-1]

    def milliseconds(self, field: str = "measured-time") -> list[float]:
        """Leaves out the first frames, which allocate and calibrate."""
        return [stats.get_value(field) / 1e6 for stats in self.stats[3:]]

    @property
    def ms(self) -> float:
        return statistics.median(self.milliseconds())

    def last(self, field: str) -> str:
        return str(self.stats[-1].get_value(field))


def decode_photo(path: Path) -> Samples:
    """Y, U and V of a picture, or of a clip's first frame."""
    pipeline = Gst.parse_launch(
        "uridecodebin name=source ! videoconvert ! video/x-raw,format=AYUV ! appsink name=sink")
    pipeline.get_by_name("source").props.uri = path.resolve().as_uri()
    pipeline.set_state(Gst.State.PAUSED)
    sample = pipeline.get_by_name("sink").emit("try-pull-preroll", 10 * Gst.SECOND)
    pipeline.set_state(Gst.State.NULL)
    if sample is None:
        raise SystemExit(f"Cannot decode {path}")
    height = sample.get_caps().get_structure(0).get_value("height")
    return np.frombuffer(_contents(sample), np.uint8).reshape(height, -1, 4)[..., 1:]


def run(frames: list[Samples], properties: str, video_format: str = "GRAY8",
        repeats: int = 1, buffers: Optional[list[Any]] = None, factory: str = "bilateral") -> Run:
    """`buffers` are the frames, if those are packed already."""
    pipeline = Gst.parse_launch(
        f"appsrc name=source caps={_caps(frames[0], video_format)} format=time"
        f" ! {factory} name=filter {properties} ! appsink name=sink sync=false")
    pipeline.set_state(Gst.State.PLAYING)
    stats = []
    samples = []
    for buffer in (buffers or _buffers(frames, video_format)) * repeats:
        pipeline.get_by_name("source").emit("push-buffer", buffer)
        sample = pipeline.get_by_name("sink").emit("try-pull-sample", 60 * Gst.SECOND)
        if sample is None:
            raise SystemExit(f"No frame came out with {properties}")
        stats.append(pipeline.get_by_name("filter").props.stats)
        samples = [*samples, sample] if frames[0].size <= MOST_KEPT_SAMPLES else [sample]
    filtered = [_contents(sample) for sample in samples]
    pipeline.set_state(Gst.State.NULL)
    return Run(filtered, stats)


def quickest(frames: list[Samples], settings: list[str], video_format: str = "GRAY8") -> list[Run]:
    return best_of_rounds(trials(frames, settings, video_format))


def trials(frames: list[Samples], settings: list[str], video_format: str = "GRAY8",
           factory: str = "bilateral") -> list[Callable[[], Run]]:
    buffers = _buffers(frames, video_format)
    return [partial(run, frames, properties, video_format, buffers=buffers, factory=factory)
            for properties in settings]


def best_of_rounds(each: list[Callable[[], Run]], rounds: int = ROUNDS) -> list[Run]:
    """Each trial's best of some interleaved rounds, since other work only ever adds time."""
    best = [trial() for trial in each]
    for _ in range(rounds - 1):
        best = [min(so_far, trial(), key=attrgetter("ms")) for so_far, trial in zip(best, each)]
    return best


def launch(frames: list[Samples], properties: str, count: int) -> tuple[float, float]:
    """Frames a second and peak megabytes of a whole gst-launch process that reads NV12 files."""
    with tempfile.TemporaryDirectory() as folder:
        for i, frame in enumerate(frames):
            Path(folder, str(i)).write_bytes(pack(frame, "NV12"))
        start = time.perf_counter()
        peak = 0
        with subprocess.Popen(
            ["gst-launch-1.0", "-q", "multifilesrc", f"location={folder}/%d", "loop=true",
             f"num-buffers={count}", "!", _caps(frames[0], "NV12"), "!", "bilateral",
             *properties.split(), "!", "fakesink"]
        ) as process:
            # The peak that wait() reports would include this process, from before the exec.
            while process.poll() is None:
                peak = _peak_kilobytes(process.pid) or peak
                time.sleep(0.02)
        if process.returncode != 0:
            raise SystemExit(f"gst-launch-1.0 failed with {properties}")
        return count / (time.perf_counter() - start), peak / 1024


def cap_simd(name: str) -> None:
    """For elements made from now on. The empty name lifts the cap."""
    os.environ["GST_BILATERAL_SIMD"] = name


def each_target() -> Iterator[str]:
    """Caps the elements at each of TARGETS that this build and CPU have in turn, best first."""
    for target in TARGETS:
        cap_simd(target)
        if run([np.zeros((16, 16, 3), np.uint8)], "").last("simd") == target:
            yield target
    cap_simd("")


def _buffers(frames: list[Samples], video_format: str) -> list[Any]:
    return [Gst.Buffer.new_wrapped(pack(frame, video_format)) for frame in frames]


def _peak_kilobytes(pid: int) -> int:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith("VmHWM:"))


def _caps(frame: Samples, video_format: str) -> str:
    height, width = frame.shape[:2]
    return f"video/x-raw,format={video_format},width={width},height={height},framerate=30/1"


def _contents(sample: Any) -> bytes:
    buffer = sample.get_buffer()
    return bytes(buffer.extract_dup(0, buffer.get_size()))
