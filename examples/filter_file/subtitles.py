"""Rewrites subtitles for the container that they go into."""

import html
import re
from typing import NamedTuple, Optional

from pipelines import Gst
from probe import Cue, Track

PLAIN_TEXT = "text/x-raw, format=utf8"
STYLED_CODECS = ("application/x-ssa", "application/x-ass")
FIELDS_BEFORE_TEXT = 8  # in a line of SubStation Alpha, as Matroska stores it
STYLE_TAG = r"</?(?:b|i|u|s|font|span)\b[^>]*>"


class Subtitles(NamedTuple):
    track: Track
    caps: Gst.Caps
    cues: list[Cue]
    lost_styles: bool


def convert(track: Track, keep_styles: bool) -> Optional[Subtitles]:
    """Gives None for subtitles that are not text."""
    styled = track.codec in STYLED_CODECS
    if styled and keep_styles:
        return Subtitles(track, track.caps, track.cues, False)
    if not styled and track.codec != "text/x-raw":
        return None
    escaped = track.caps.get_structure(0).get_string("format") == "pango-markup"
    cues, styles = [], 0
    for cue in track.cues:
        text, found = cue.data.decode(errors="replace").rstrip("\0"), 0
        if styled:
            text, found = re.subn(r"\{[^}]*\}", "", text.split(",", FIELDS_BEFORE_TEXT)[-1])
            text = re.sub(r"\\[Nn]", "\n", text).replace(r"\h", " ")
        elif escaped:
            text = html.unescape(text)
        if not keep_styles:
            text, tags = re.subn(STYLE_TAG, "", text)
            styles += found + tags
        if text:
            cues.append(cue._replace(data=text.encode()))
    return Subtitles(track, Gst.Caps.from_string(PLAIN_TEXT), cues, styled or styles > 0)


def feed(source: Gst.Element, subtitles: Subtitles, from_zero: bool) -> None:
    """Queues the whole track in an appsrc, so that the muxer never waits for the next cue."""
    source.set_property("caps", subtitles.caps)
    tags = Gst.TagList.new_empty()
    found, language = subtitles.track.tags.get_string(Gst.TAG_LANGUAGE_CODE)
    if found:
        tags.add_value(Gst.TagMergeMode.REPLACE, Gst.TAG_LANGUAGE_CODE, language)
        source.send_event(Gst.Event.new_tag(tags))
    first = subtitles.cues[0].start
    for cue in ([Cue(0, first, b"\0")] if from_zero and first else []) + subtitles.cues:
        packet = Gst.Buffer.new_wrapped(cue.data)
        packet.pts, packet.duration = cue.start, cue.duration
        source.emit("push-buffer", packet)
    source.emit("end-of-stream")
