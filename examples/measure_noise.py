#!/usr/bin/python3
"""Prints the noise that the element measures in a video, and the sigmas that it picks."""

import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402


def describe(stats: Gst.Structure) -> str:
    noise, spatial, levels, nanoseconds = map(
        stats.get_value, ("noise", "sigma-spatial", "sigma-range", "measured-time"))
    return f"noise {noise:.2f}, sigmas {spatial:.1f}/{levels:.1f}, {nanoseconds / 1e6:.1f} ms"


def main(path: str) -> None:
    Gst.init([])
    if not Gst.ElementFactory.find("bilateral"):
        sys.exit("No element 'bilateral': install it, or set GST_PLUGIN_PATH to the build folder")
    pipeline = Gst.parse_launch(
        "filesrc name=source ! decodebin ! videoconvert"
        " ! bilateral name=filter auto-strength=true ! fakesink name=sink signal-handoffs=true")
    pipeline.get_by_name("source").set_property("location", path)
    bilateral = pipeline.get_by_name("filter")

    # With no queue between the two, `stats` describes the very frame that reaches the sink.
    def on_frame(_sink: Gst.Element, frame: Gst.Buffer, _pad: Gst.Pad) -> None:
        print(f"{frame.pts / Gst.SECOND:6.2f} s: {describe(bilateral.get_property('stats'))}")

    pipeline.get_by_name("sink").connect("handoff", on_frame)
    pipeline.set_state(Gst.State.PLAYING)
    end = pipeline.get_bus().timed_pop_filtered(
        Gst.CLOCK_TIME_NONE, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    pipeline.set_state(Gst.State.NULL)
    if end.type == Gst.MessageType.ERROR:
        sys.exit(f"{path}: {end.parse_error()[0].message}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"Usage: {sys.argv[0]} VIDEO")
    main(sys.argv[1])
