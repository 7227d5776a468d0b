"""Finds out what a file holds, without decoding more than its first frames."""

import functools
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, NamedTuple

from console import Failure
from pipelines import Gst, Pipeline

KINDS = {
    "video": ("video/", "image/", "application/x-yuv4mpeg"),
    "sound": ("audio/",),
    "subtitle": ("text/", "subtitle/", "subpicture/", "closedcaption/", "application/x-ssa",
                 "application/x-ass", "application/x-usf", "application/x-subtitle",
                 "application/x-teletext", "application/ttml"),
}
# The decoders of other pictures need the whole file in one buffer.
PARSED_IMAGES = ("image/png", "image/jpeg")


def kind_of(caps: Gst.Caps) -> str:
    name = caps.get_structure(0).get_name()
    return next((kind for kind, prefixes in KINDS.items() if name.startswith(prefixes)), "data")


class Cue(NamedTuple):
    start: int
    duration: int
    data: bytes


@dataclass
class Track:
    """Times are running times, in nanoseconds. What an edit list hides is left out."""

    stream_id: str
    caps: Gst.Caps
    number: int = 0  # from 1, among those of its kind
    tags: Gst.TagList = field(default_factory=Gst.TagList.new_empty)
    sizes: set[tuple[int, int]] = field(default_factory=set)
    times: list[int] = field(default_factory=list)  # of video only
    decoding_times: list[int] = field(default_factory=list)  # likewise; as the stream has them
    untimed_packets: int = 0
    start: int = Gst.CLOCK_TIME_NONE
    end: int = 0
    cues: list[Cue] = field(default_factory=list)
    segment: Gst.Segment = None

    @functools.cached_property
    def kind(self) -> str:
        return kind_of(self.caps)

    @property
    def codec(self) -> str:
        return str(self.caps.get_structure(0).get_name())

    @property
    def frames(self) -> int:
        return len(self.times) + self.untimed_packets

    @property
    def duration(self) -> int:
        return max(0, self.end - self.start)

    def __str__(self) -> str:
        return f"{self.kind} track {self.number}"

    def watch(self, pad: Gst.Pad) -> None:
        """Records what passes the pad."""
        pad.add_probe(Gst.PadProbeType.BUFFER | Gst.PadProbeType.EVENT_DOWNSTREAM, self.on_data)

    def on_data(self, _pad: Gst.Pad, info: Gst.PadProbeInfo) -> Gst.PadProbeReturn:
        if info.type & Gst.PadProbeType.BUFFER:
            self.add_packet(info.get_buffer())
        else:
            self.add_event(info.get_event())
        return Gst.PadProbeReturn.OK

    def add_event(self, event: Gst.Event) -> None:
        if event.type == Gst.EventType.SEGMENT:
            self.segment = event.parse_segment().copy()
        elif event.type == Gst.EventType.TAG:
            self.tags = self.tags.merge(event.parse_tag(), Gst.TagMergeMode.REPLACE)
        elif event.type == Gst.EventType.CAPS:
            self.caps = event.parse_caps().copy()
            width, height = (self.caps.get_structure(0).get_int(side)[1]
                             for side in ("width", "height"))
            if width and height:
                self.sizes.add((width, height))

    def add_packet(self, packet: Gst.Buffer) -> None:
        if not packet.get_size():
            return
        if self.kind == "video" and packet.dts != Gst.CLOCK_TIME_NONE:
            self.decoding_times.append(packet.dts)
        time = Gst.Format.TIME
        if packet.pts == Gst.CLOCK_TIME_NONE or self.segment.format != time:
            self.untimed_packets += not packet.has_flags(Gst.BufferFlags.HEADER)
            return
        duration = 0 if packet.duration == Gst.CLOCK_TIME_NONE else packet.duration
        shown, start, end = self.segment.clip(time, packet.pts, packet.pts + duration)
        if not shown:
            return
        start, end = (self.segment.to_running_time(time, edge) for edge in (start, end))
        self.start, self.end = min(self.start, start), max(self.end, end)
        if self.kind == "video":
            self.times.append(start)
        elif self.kind == "subtitle":
            self.cues.append(Cue(start, end - start, packet.extract_dup(0, packet.get_size())))


@dataclass
class Contents:
    path: Path
    media_type: str
    stated_duration: int = 0  # by the header; 0 if it does not say
    has_chapters: bool = False
    tracks: list[Track] = field(default_factory=list)

    def of_kind(self, kind: str) -> list[Track]:
        return [track for track in self.tracks if track.kind == kind]

    def has_tag(self, name: str) -> bool:
        return any(track.tags.get_tag_size(name) for track in self.tracks)


def find_media_type(source: Path) -> str:
    found = []
    pipeline = Pipeline("filesrc name=source ! typefind name=type ! fakesink num-buffers=1",
                        source=source)
    pipeline["type"].connect(
        "have-type", lambda _finder, _odds, caps: found.append(caps.get_structure(0).get_name()))
    pipeline.run()
    return str(found[0]) if found else ""


def demultiplex(contents: Contents, on_track: Callable[[Gst.Pad], None], rest: str = "",
                **files: Path) -> Pipeline:
    """Splits the file into its tracks, still encoded. `rest` describes what else there is."""
    reader = "filesrc name=source"
    if contents.media_type.startswith("image/") and contents.media_type not in PARSED_IMAGES:
        reader += f" blocksize={contents.path.stat().st_size} ! queue"
    pipeline = Pipeline(f"{reader} ! parsebin name=tracks {rest}", source=contents.path, **files)
    # A subtitle parser would strip the styles.
    pipeline["tracks"].connect("autoplug-continue",
                               lambda _bin, _pad, caps: kind_of(caps) != "subtitle")
    pipeline["tracks"].connect("pad-added", lambda _bin, pad: on_track(pad))
    return pipeline


def probe(source: Path) -> Contents:
    """Reads the whole file."""
    contents = Contents(source, find_media_type(source))
    if contents.media_type == "image/gif":
        raise Failure("GStreamer cannot read a GIF to its end; convert it first")

    def on_event(pad: Gst.Pad, info: Gst.PadProbeInfo) -> Gst.PadProbeReturn:
        if info.get_event().type == Gst.EventType.TOC:
            contents.has_chapters = True
        elif info.get_event().type == Gst.EventType.EOS:
            contents.stated_duration = max(contents.stated_duration,
                                           pad.query_duration(Gst.Format.TIME)[1])
        return Gst.PadProbeReturn.OK

    def on_track(pad: Gst.Pad) -> None:
        track = Track(pad.get_stream_id() or "", pad.get_current_caps() or pad.query_caps(None))
        contents.tracks.append(track)
        track.watch(pad)
        pad.add_probe(Gst.PadProbeType.EVENT_DOWNSTREAM, on_event)
        pipeline.discard(pad)

    pipeline = demultiplex(contents, on_track)
    pipeline.run()
    # Pads appear in any order, but their identifiers end in the track's number.
    contents.tracks.sort(key=lambda track: track.stream_id)
    for kind in (*KINDS, "data"):
        for number, track in enumerate(contents.of_kind(kind), 1):
            track.number = number
    return contents


def can_decode(track: Track) -> bool:
    if track.codec.endswith("/x-raw"):
        return True
    decoders = Gst.ElementFactory.list_get_elements(Gst.ELEMENT_FACTORY_TYPE_DECODER,
                                                    Gst.Rank.MARGINAL)
    return any(decoder.can_sink_any_caps(track.caps) for decoder in decoders)


def first_frames(contents: Contents, count: int) -> list[Gst.Sample]:
    """Decodes from one to `count` frames of the first video track."""
    video = contents.of_kind("video")[0]

    def on_track(pad: Gst.Pad) -> None:
        decoder = pipeline["decoder"].get_static_pad("sink")
        if (pad.get_stream_id() or "") == video.stream_id and not decoder.is_linked():
            pad.link(decoder)
        else:
            pipeline.discard(pad)

    pipeline = demultiplex(contents, on_track, """decodebin name=decoder ! video/x-raw
        ! appsink name=frames sync=false async=false""")
    frames = pipeline.collect("frames", count)
    pipeline.run()
    if not frames:
        raise Failure("no frame could be decoded")
    return frames
