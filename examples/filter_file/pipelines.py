"""Starts GStreamer, and makes and runs pipelines."""

import sys
from pathlib import Path
from typing import Callable, NamedTuple

import gi

from console import Failure

gi.require_version("Gst", "1.0")
gi.require_version("GstVideo", "1.0")
from gi.repository import GLib, Gst, GstVideo  # noqa: E402

__all__ = ["GLib", "Gst", "GstVideo", "Picture", "Pipeline", "PipelineError", "decode_picture"]

Gst.init([])

PROGRESS_INTERVAL = 200 * Gst.MSECOND


class PipelineError(Failure):
    """An element gave up. `details` are for the log."""

    def __init__(self, message: Gst.Message) -> None:
        error, details = message.parse_error()
        super().__init__(" ".join(error.message.split()))
        self.element: str = message.src.get_name()
        self.details: str = details or ""


class Picture(NamedTuple):
    """What raw video caps say of the content."""

    width: int
    height: int
    depth: int
    alpha: bool
    gray: bool
    rgb: bool
    pixels_per_chroma: int

    @staticmethod
    def of(caps: Gst.Caps) -> "Picture":
        info = GstVideo.VideoInfo.new_from_caps(caps)
        layout, flag = info.finfo, GstVideo.VideoFormatFlags
        return Picture(info.width, info.height, layout.depth[0], bool(layout.flags & flag.ALPHA),
                       bool(layout.flags & flag.GRAY), bool(layout.flags & flag.RGB),
                       1 << (layout.w_sub[1] + layout.h_sub[1]))


class Pipeline:
    """A launch line. Its parts named `source` and `sink` get the files, whatever their names."""

    def __init__(self, description: str, **files: Path) -> None:
        try:
            self.bin = Gst.parse_launch_full(description, None, Gst.ParseFlags.FATAL_ERRORS)
        except GLib.Error as error:
            raise Failure(error.message) from error
        for name, path in files.items():
            self[name].set_property("location", str(path))
        self.warnings: list[str] = []

    def __getitem__(self, name: str) -> Gst.Element:
        return self.bin.get_by_name(name)

    def insert(self, element: Gst.Element, before: str, after: str) -> None:
        self.bin.add(element)
        self[before].link(element)
        element.link(self[after])

    def discard(self, pad: Gst.Pad) -> None:
        sink = Gst.parse_launch("fakesink async=false")
        self.bin.add(sink)
        sink.sync_state_with_parent()
        pad.link(sink.get_static_pad("sink"))

    def feed(self, appsrc: str, buffers: list[Gst.Buffer]) -> None:
        """Queues all that the part will ever send."""
        self.bin.set_state(Gst.State.PAUSED)  # It takes nothing before it has started.
        for buffer in buffers:
            self[appsrc].emit("push-buffer", buffer)
        self[appsrc].emit("end-of-stream")

    def collect(self, appsink: str, count: int) -> list[Gst.Sample]:
        """`run` fills the list, and ends when it holds `count` samples."""
        samples: list[Gst.Sample] = []

        def on_sample(sink: Gst.Element) -> Gst.FlowReturn:
            sample = sink.emit("pull-sample")
            if len(samples) < count:
                samples.append(sample)
            if len(samples) == count:
                self.bin.get_bus().post(Gst.Message.new_eos(self.bin))
            return Gst.FlowReturn.OK

        self[appsink].set_property("emit-signals", True)
        self[appsink].connect("new-sample", on_sample)
        return samples

    def run(self, on_progress: Callable[[], None] = lambda: None) -> None:
        """Plays to the end, and calls `on_progress` a few times a second."""
        bus = self.bin.get_bus()
        wanted = Gst.MessageType.EOS | Gst.MessageType.ERROR | Gst.MessageType.WARNING
        self.bin.set_state(Gst.State.PLAYING)
        try:
            while True:
                message = bus.timed_pop_filtered(PROGRESS_INTERVAL, wanted)
                if message is None:
                    on_progress()
                elif message.type == Gst.MessageType.WARNING:
                    warning, details = message.parse_warning()
                    self.warnings.append(warning.message)
                    print(warning.message, details, file=sys.stderr)
                elif message.type == Gst.MessageType.ERROR:
                    raise PipelineError(message)
                else:
                    return
        finally:
            self.bin.set_state(Gst.State.NULL)


def decode_picture(file: bytes, decoder: str) -> Gst.Sample:
    """`decoder` starts with the file's caps."""
    pipeline = Pipeline(f"appsrc name=file caps={decoder} ! appsink name=frames sync=false")
    frames = pipeline.collect("frames", 1)
    pipeline.feed("file", [Gst.Buffer.new_wrapped(file)])
    pipeline.run()
    if not frames:
        raise Failure("no frame could be decoded")
    return frames[0]
