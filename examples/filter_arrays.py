#!/usr/bin/python3
"""Filters NumPy arrays of 8 or 16 bits, with `bilateraldenoise` or `bilateral`.

    from filter_arrays import filter_frames
    for frame in filter_frames(frames, "bilateraldenoise strength=1.5"):
        ...
    smooth, = filter_frames([picture], "bilateral sigma-spatial=3 sigma-range=20")

Run on its own, it denoises a test clip at each depth.
"""

import sys
from collections.abc import Iterable, Iterator
from typing import Any

import gi
import numpy as np
from numpy.typing import NDArray

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Frame = NDArray[Any]

# By the type of a sample and the number of channels. 16-bit RGB travels with an alpha channel.
FORMATS = {
    ("|u1", 1): "GRAY8", ("|u1", 3): "RGB", ("|u1", 4): "RGBA",
    ("<u2", 1): "GRAY16_LE", ("<u2", 3): "RGBA64_LE", ("<u2", 4): "RGBA64_LE",
}
ROW_ALIGNMENT = 4  # bytes; GStreamer's default


class Layout:
    """How arrays of one shape and type lie in GStreamer's buffers."""

    def __init__(self, frame: Frame) -> None:
        self.shape, self.dtype = frame.shape, frame.dtype
        channels = frame.shape[2] if frame.ndim == 3 else 1
        if frame.ndim not in (2, 3) or not frame.size or (self.dtype.str, channels) not in FORMATS:
            raise ValueError("A frame must be uint8 or uint16, and rows by columns by 1, 3 or 4 "
                             f"channels; this is {self.dtype} of shape {self.shape}")
        height, width = frame.shape[:2]
        name = FORMATS[self.dtype.str, channels]
        self.caps = f"video/x-raw,format={name},width={width},height={height}"
        pixel = frame.itemsize * (4 if name == "RGBA64_LE" else channels)
        row = -(-width * pixel // ROW_ALIGNMENT) * ROW_ALIGNMENT
        self.strides = (row, pixel, frame.itemsize)[:frame.ndim]
        self.size = height * row

    def to_buffer(self, frame: Frame) -> Gst.Buffer:
        if (frame.shape, frame.dtype) != (self.shape, self.dtype):
            raise ValueError("Every frame must have the shape and the type of the first")
        memory = bytearray(self.size)
        np.ndarray(self.shape, self.dtype, memory, strides=self.strides)[...] = frame
        return Gst.Buffer.new_wrapped(bytes(memory))

    def to_array(self, buffer: Gst.Buffer) -> Frame:
        memory = buffer.extract_dup(0, self.size)
        return np.ndarray(self.shape, self.dtype, memory, strides=self.strides).copy()


def pull(pipeline: Gst.Pipeline) -> Gst.Buffer:
    """Waits for the next frame, or for an error."""
    while not (sample := pipeline.get_by_name("sink").emit("try-pull-sample", Gst.SECOND // 10)):
        if message := pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR | Gst.MessageType.EOS):
            raise RuntimeError(message.parse_error()[0].message
                               if message.type == Gst.MessageType.ERROR else "A frame was lost")
    return sample.get_buffer()


def filter_frames(frames: Iterable[Frame], element: str = "bilateraldenoise",
                  rate: int = 30) -> Iterator[Frame]:
    """Yields a filtered copy of each frame. `element` is written as for gst-launch-1.0.

    Give a whole clip in one call: the denoiser learns from the frames before.
    """
    Gst.init([])
    pipeline = Gst.parse_launch_full(
        f"appsrc name=source format=time ! {element} name=filter ! appsink name=sink sync=false",
        None, Gst.ParseFlags.FATAL_ERRORS)
    source = pipeline.get_by_name("source")
    lookahead = getattr(pipeline.get_by_name("filter").props, "lookahead", 0)
    pipeline.set_state(Gst.State.PLAYING)
    try:
        count = 0
        for count, frame in enumerate(frames, 1):
            if count == 1:
                layout = Layout(frame)
                source.props.caps = Gst.Caps.from_string(f"{layout.caps},framerate={rate}/1")
            buffer = layout.to_buffer(frame)
            buffer.pts, buffer.duration = (count - 1) * Gst.SECOND // rate, Gst.SECOND // rate
            source.emit("push-buffer", buffer)
            if count > lookahead:
                yield layout.to_array(pull(pipeline))
        source.emit("end-of-stream")
        for _ in range(min(count, lookahead)):
            yield layout.to_array(pull(pipeline))
    finally:
        pipeline.set_state(Gst.State.NULL)


def main() -> None:
    Gst.init([])
    if not Gst.ElementFactory.find("bilateraldenoise"):
        sys.exit("No element 'bilateraldenoise': install it, or set GST_PLUGIN_PATH to the build")
    random = np.random.default_rng(1)
    squares = np.where((np.indices((240, 320)) // 40).sum(0) % 2, 0.3, 0.7)
    for dtype in ("uint8", "uint16"):
        white = np.iinfo(dtype).max
        noisy = [(white * random.normal(squares, 0.03)).round().astype(dtype) for _ in range(10)]
        *_, last = filter_frames(noisy)
        before, after = (np.std(frame - white * squares) for frame in (noisy[-1], last))
        print(f"{dtype}: noise {before:.1f} -> {after:.1f}")


if __name__ == "__main__":
    main()
