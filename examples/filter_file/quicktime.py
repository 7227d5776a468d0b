"""Makes up for what GStreamer's MP4 and QuickTime demuxer overlooks."""

import shutil
import struct
from pathlib import Path
from typing import BinaryIO, Iterator

from pipelines import Gst
from probe import Contents, Track, probe

MEDIA_TYPES = ("video/quicktime", "application/x-3gp", "audio/x-m4a")
# Edit lists are rounded to the movie's time scale, commonly 1/600 or 1/1000 s.
EDIT_ROUNDING = 10 * Gst.MSECOND
HANDLERS = {b"vide": "video", b"soun": "sound"}
# Boxes whose content the demuxer does not pass on.
UNREAD = {
    "moov/udta/chpl": "chapters are left out",
    "moov/trak/tref/chap": "chapters are left out",
    "moov/trak/tref/tmcd": "the timecode track is left out",
    "moov/trak/tref/cdsc": "tracks of timed metadata are left out",
}


def find_boxes(file: BinaryIO, path: str, start: int, end: int) -> Iterator[int]:
    """Yields the offset of the content of each box with a path such as "moov/mvhd"."""
    wanted, _, rest = path.partition("/")
    while start + 8 <= end:
        file.seek(start)
        size, name, long_size = struct.unpack(">I4sQ", file.read(16).ljust(16, b"\0"))
        content = start + (16 if size == 1 else 8)
        stop = min(end, {0: end, 1: start + long_size}.get(size, start + size))
        if stop < content:
            return
        if name == wanted.encode():
            yield from find_boxes(file, rest, content, stop) if rest else [content]
        start = stop


def unread_parts(contents: Contents) -> list[str]:
    if contents.media_type not in MEDIA_TYPES:
        return []
    size = contents.path.stat().st_size
    with contents.path.open("rb") as file:
        losses = [loss for path, loss in UNREAD.items() if any(find_boxes(file, path, 0, size))]
        kinds = []
        for handler in list(find_boxes(file, "moov/trak/mdia/hdlr", 0, size)):
            file.seek(handler + 8)
            kinds.append(HANDLERS.get(file.read(4)))
    return losses + [f"a {kind} track cannot be read, and is left out" for kind in HANDLERS.values()
                     if kinds.count(kind) > len(contents.of_kind(kind))]


def is_trimmed(contents: Contents, track: Track) -> bool:
    return (contents.media_type in MEDIA_TYPES and track.kind in HANDLERS.values()
            and track.segment is not None and track.segment.start > 0
            and track.segment.stop != Gst.CLOCK_TIME_NONE)


def missing_end(contents: Contents, track: Track) -> int:
    """How much less the demuxer gave of a trimmed track than its edit list promises."""
    if not is_trimmed(contents, track):
        return 0
    promised = track.segment.to_running_time(Gst.Format.TIME, track.segment.stop)
    return int(max(0, promised - track.end))


def with_whole_tracks(contents: Contents, folder: Path) -> Contents:
    """Of a clip whose start an edit list trims, qtdemux 1.22 drops as much from the end: it
    compares untrimmed times with the movie's duration. It is given a copy that states more."""
    if all(missing_end(contents, track) <= EDIT_ROUNDING for track in contents.tracks):
        return contents
    duration = max(contents.stated_duration, *(
        track.segment.stop for track in contents.tracks if is_trimmed(contents, track)))
    copy = Path(shutil.copyfile(contents.path, folder / "input"))
    with copy.open("r+b") as file:
        for header in list(find_boxes(file, "moov/mvhd", 0, copy.stat().st_size)):
            file.seek(header)
            wide = file.read(1) == b"\1"
            file.seek(header + (20 if wide else 12))
            scale, = struct.unpack(">I", file.read(4))
            file.write(struct.pack(">Q" if wide else ">I", duration * scale // Gst.SECOND + 1))
    whole = probe(copy)
    whole.stated_duration = contents.stated_duration
    return whole
