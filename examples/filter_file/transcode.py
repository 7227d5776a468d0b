"""Decodes a file, filters its video and encodes it again with its sound and subtitles."""

from pathlib import Path

import subtitles
from console import Progress
from pipelines import Gst
from plan import Plan
from probe import Track, demultiplex

# The muxer takes nothing until every track has something, which can be many seconds later.
BEFORE_MUXER = "queue max-size-buffers=0 max-size-bytes=0 max-size-time=0"
# It has decoding times only, and they alone show where a recorder skipped frames.
AVI = "video/x-msvideo"
FILTER = "videoconvert name=before_filter  videoconvert name=after_filter"
# A little snow blended over the clip is the noise.
BEFORE_AFTER = f"""
    compositor name=noisy sink_1::alpha=0.12 ! video/x-raw,format=I420 ! tee name=both
    videotestsrc pattern=snow num-buffers=60
        ! video/x-raw,format=I420,width=480,height=360,framerate=30/1 ! noisy.sink_1
    both. ! queue ! pair.sink_0
    both. ! queue ! {FILTER} ! pair.sink_1
    compositor name=pair sink_1::xpos=484 background=black
        ! videoconvert ! video/x-raw,format=I420"""


def describe(plan: Plan, compare: bool) -> str:
    """The branches, which are yet to be linked to the tracks and to the muxer."""
    picture = BEFORE_AFTER if compare else f"""{FILTER} ! videoscale ! {plan.raw_caps()}
        ! videoflip video-direction={plan.direction}
        ! capssetter caps="{plan.timing_caps()}" """
    description = f"""{plan.container.muxer} name=muxer ! filesink name=sink async=false
        queue name=video ! decodebin ! video/x-raw ! queue name=decoded ! {picture}
        ! {plan.video_encoder()} ! {BEFORE_MUXER} name=video_out"""
    for track in plan.sound:
        encode = "" if plan.copies(track) else (
            f"decodebin ! audioconvert ! audioresample ! {plan.container.audio_encoder} !")
        description += (f" queue name=sound{track.number} ! {encode}"
                        f" {BEFORE_MUXER} name=sound{track.number}_out")
    for text in plan.subtitles:
        description += f" appsrc name=subtitle{text.track.number} format=time max-bytes=0"
    return description


class Transcoder:
    """Carries out a plan. `filtered` records the frames that the element was given."""

    def __init__(self, plan: Plan, output: Path, element: Gst.Element, compare: bool) -> None:
        self.plan = plan
        self.pipeline = demultiplex(plan.contents, self.on_track, describe(plan, compare),
                                    sink=output)
        self.pipeline.insert(element, "before_filter", "after_filter")
        self.filtered = Track("", plan.decoded)
        decoded = self.pipeline["decoded"].get_static_pad("src")
        self.last_time, self.next_time = -1, 0
        self.earliest_times = iter(plan.video.decoding_times if plan.contents.media_type == AVI
                                   else [])
        if plan.video.untimed_packets and plan.rate[0]:
            decoded.add_probe(Gst.PadProbeType.BUFFER, self.fix_timestamp)
        self.filtered.watch(decoded)
        self.entries = {plan.video.stream_id: "video"}
        self.to_muxer("video_out", "video_%u")
        for track in plan.sound:
            self.entries[track.stream_id] = f"sound{track.number}"
            self.to_muxer(f"sound{track.number}_out", "audio_%u")
        for text in plan.subtitles:
            self.to_muxer(f"subtitle{text.track.number}", "subtitle_%u")

    def to_muxer(self, name: str, template: str) -> None:
        self.pipeline[name].get_static_pad("src").link_full(
            self.pipeline["muxer"].request_pad_simple(template), Gst.PadLinkCheck.NOTHING)

    def on_track(self, pad: Gst.Pad) -> None:
        if name := self.entries.pop(pad.get_stream_id() or "", None):
            pad.link(self.pipeline[name].get_static_pad("sink"))
        else:
            self.pipeline.discard(pad)

    def fix_timestamp(self, _pad: Gst.Pad, info: Gst.PadProbeInfo) -> Gst.PadProbeReturn:
        """Where packets have no times, as in AVI, decoders give some frames none or the same."""
        frame = info.get_buffer()
        if frame.duration == Gst.CLOCK_TIME_NONE:
            frame.duration = Gst.SECOND * self.plan.rate[1] // self.plan.rate[0]
        if frame.pts == Gst.CLOCK_TIME_NONE or frame.pts <= self.last_time:
            frame.pts = self.next_time
        frame.pts = max(frame.pts, next(self.earliest_times, 0))
        self.last_time, self.next_time = frame.pts, frame.pts + frame.duration
        return Gst.PadProbeReturn.OK

    def run(self, progress: Progress) -> None:
        def show() -> None:
            done = self.filtered.frames
            progress.show(min(99, 100 * done // max(1, self.plan.video.frames)),
                          f", frame {done}")

        # An appsrc takes nothing before it has started.
        self.pipeline.bin.set_state(Gst.State.PAUSED)
        for text in self.plan.subtitles:
            subtitles.feed(self.pipeline[f"subtitle{text.track.number}"], text,
                           self.plan.container.subtitles_from_zero)
        self.pipeline.run(show)
        progress.show(100, f", frame {self.filtered.frames}")
