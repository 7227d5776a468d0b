"""Decodes a file, filters its video and encodes it again with its sound."""

import sys
from pathlib import Path
from typing import NamedTuple

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402

Gst.init([])


class Failure(Exception):
    """Its text is the one line that the user gets."""


class Container(NamedTuple):
    muxer: str
    video_encoder: str
    audio_encoder: str
    copied_audio: str  # caps of the sound that is kept bit for bit; the rest is encoded


H264 = "x264enc speed-preset=veryfast pass=qual quantizer=18 bitrate=200000"
VP9 = "vp9enc deadline=1 cpu-used=6 end-usage=cq cq-level=20 target-bitrate=50000000"
AAC = "avenc_aac bitrate=192000"
AAC_CAPS = "audio/mpeg, mpegversion=4, stream-format=raw"
CONTAINERS = {
    ".mp4": Container("mp4mux", H264, AAC, AAC_CAPS),
    ".mov": Container("qtmux", H264, AAC, AAC_CAPS),
    ".mkv": Container("matroskamux", H264, AAC, f"{AAC_CAPS}; audio/x-opus; audio/x-vorbis"),
    ".webm": Container("webmmux", VP9, "opusenc bitrate=160000", "audio/x-opus; audio/x-vorbis"),
}

FILTER = "videoconvert name=before_filter  videoconvert name=after_filter"
PLAIN = f"queue name=video ! {FILTER} ! videoflip video-direction=auto"
# A little snow blended over the clip is the noise.
BEFORE_AFTER = f"""
    queue name=video ! compositor name=noisy sink_1::alpha=0.12 ! video/x-raw,format=I420
        ! tee name=both
    videotestsrc pattern=snow num-buffers=60
        ! video/x-raw,format=I420,width=480,height=360,framerate=30/1 ! noisy.sink_1
    both. ! queue ! pair.sink_0
    both. ! queue ! {FILTER} ! pair.sink_1
    compositor name=pair sink_1::xpos=484 background=black"""


def check_setting(element: Gst.Element, name: str, value: str) -> None:
    """Refuses what GStreamer's parser would pass over with at most a warning."""
    if name == "@preset":
        presets = element.get_preset_names()
        if value not in presets:
            raise Failure(f"no preset '{value}'; there are {', '.join(presets)}")
        return
    spec = element.find_property(name)
    if spec is None or spec.owner_type != element.__gtype__ or name == "stats":
        raise Failure(f"no property '{name}' to set; see docs/properties.md")
    if hasattr(spec, "minimum"):
        try:
            valid = spec.minimum <= type(spec.minimum)(value) <= spec.maximum
        except ValueError:
            valid = False
        if not valid:
            kind = "a whole number" if isinstance(spec.minimum, int) else "a number"
            raise Failure(f"{name} must be {kind} from {spec.minimum:g} to {spec.maximum:g}")


def make_filter(settings: list[str]) -> Gst.Element:
    """Makes the element from settings written as for gst-launch."""
    element = Gst.ElementFactory.make("bilateral")
    if element is None:
        raise Failure("GStreamer cannot load the plugin that was built")
    for setting in settings:
        name, _, value = setting.partition("=")
        check_setting(element, name, value)
    try:
        return Gst.parse_launchv_full(["bilateral", *settings], None, Gst.ParseFlags.FATAL_ERRORS)
    except GLib.Error as error:
        raise Failure(error.message) from error


class Transcoder:
    """Filters the first video stream of a file and keeps every sound track."""

    def __init__(self, source: Path, output: Path, element: Gst.Element, compare: bool) -> None:
        self.source = source
        self.container = CONTAINERS[output.suffix]
        self.frames = 0
        self.position = 0
        self.shown = ""
        try:
            self.pipeline = Gst.parse_launch(
                f"""filesrc name=source ! decodebin name=decoder
                {BEFORE_AFTER if compare else PLAIN} ! videoconvert ! capsfilter name=format
                ! {self.container.video_encoder} ! {self.container.muxer} name=muxer
                ! filesink name=sink""")
        except GLib.Error as error:
            raise Failure(error.message) from error
        self.part("source").set_property("location", str(source))
        self.part("sink").set_property("location", str(output))
        self.pipeline.add(element)
        self.part("before_filter").link(element)
        element.link(self.part("after_filter"))
        element.get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, self.on_frame)
        self.video = self.part("video").get_static_pad("sink")
        self.video.connect("notify::caps", self.on_video_caps)
        self.part("decoder").connect("autoplug-continue", self.should_decode)
        self.part("decoder").connect("pad-added", self.on_stream)
        self.part("decoder").connect("no-more-pads", self.on_last_stream)

    def part(self, name: str) -> Gst.Element:
        return self.pipeline.get_by_name(name)

    def should_decode(self, _decoder: Gst.Element, _pad: Gst.Pad, caps: Gst.Caps) -> bool:
        return not caps.is_subset(Gst.Caps.from_string(self.container.copied_audio))

    def on_stream(self, _decoder: Gst.Element, pad: Gst.Pad) -> None:
        kind = (pad.get_current_caps() or pad.query_caps(None)).get_structure(0).get_name()
        if kind == "video/x-raw" and not self.video.is_linked():
            pad.link(self.video)
        elif kind.startswith("audio/"):
            self.add_sound(pad, encode=kind == "audio/x-raw")

    def add_sound(self, pad: Gst.Pad, encode: bool) -> None:
        # Unbounded: the muxer takes no sound until the video encoder has filled its look-ahead,
        # which at a low frame rate spans many seconds.
        description = "queue max-size-buffers=0 max-size-bytes=0 max-size-time=0"
        if encode:
            description = (f"queue ! audioconvert ! audioresample ! {self.container.audio_encoder}"
                           f" ! {description}")
        branch = Gst.parse_bin_from_description(description, True)
        self.pipeline.add(branch)
        branch.get_static_pad("src").link(self.part("muxer").request_pad_simple("audio_%u"))
        branch.sync_state_with_parent()
        pad.link(branch.get_static_pad("sink"))

    def on_last_stream(self, decoder: Gst.Element) -> None:
        if not self.video.is_linked():
            error = GLib.Error("it has no video that GStreamer can decode")
            decoder.post_message(Gst.Message.new_error(decoder, error, ""))

    def on_video_caps(self, pad: Gst.Pad, _spec: object) -> None:
        """Picks 4:2:0, which plays everywhere, unless an odd size rules it out."""
        if caps := pad.get_current_caps():
            odd = any(caps.get_structure(0).get_value(side) % 2 for side in ("width", "height"))
            wanted = f"video/x-raw, format={'Y444' if odd else 'I420'}"
            self.part("format").set_property("caps", Gst.Caps.from_string(wanted))

    def on_frame(self, _pad: Gst.Pad, info: Gst.PadProbeInfo) -> Gst.PadProbeReturn:
        self.frames += 1
        if (time := info.get_buffer().pts) != Gst.CLOCK_TIME_NONE:
            self.position = time
        return Gst.PadProbeReturn.OK

    def show_progress(self, done: bool) -> None:
        if not self.frames:
            return
        known, duration = self.video.peer_query_duration(Gst.Format.TIME)
        percent = min(99, 100 * self.position // duration) if known and duration > 0 else None
        if done:
            percent = 100
        line = f"Filtering: frame {self.frames}" + ("" if percent is None else f", {percent}%")
        # A log gets a line for each tenth of the file, not one for each update.
        step = str(self.frames // 1000 if percent is None else percent // 10)
        if sys.stdout.isatty():
            print(f"\r{line}", end="", flush=True)
        elif step != self.shown:
            print(line, flush=True)
        self.shown = step

    def explain(self, message: Gst.Message) -> str:
        text = " ".join(message.parse_error()[0].message.split())
        if message.src == self.part("sink"):
            return f"cannot write the output: {text}"
        return f"cannot filter {self.source}: {text}"

    def run(self) -> None:
        bus = self.pipeline.get_bus()
        wanted = Gst.MessageType.EOS | Gst.MessageType.ERROR | Gst.MessageType.WARNING
        warnings: list[str] = []
        self.pipeline.set_state(Gst.State.PLAYING)
        try:
            while True:
                message = bus.timed_pop_filtered(200 * Gst.MSECOND, wanted)
                if message is None:
                    self.show_progress(done=False)
                elif message.type == Gst.MessageType.WARNING:
                    warnings.append(message.parse_warning()[0].message)
                elif message.type == Gst.MessageType.ERROR:
                    raise Failure(self.explain(message))
                else:
                    self.show_progress(done=True)
                    break
        finally:
            self.pipeline.set_state(Gst.State.NULL)
            if self.shown and sys.stdout.isatty():
                print()
        if not self.frames:
            raise Failure(f"cannot filter {self.source}: no frame could be decoded")
        for warning in dict.fromkeys(warnings):
            print(f"demo: warning: {warning}", file=sys.stderr)
