"""The parts of PNG and JPEG that GStreamer's codecs drop: Exif data and colour profiles."""

import re
import struct
import zlib
from dataclasses import dataclass
from typing import Iterator, NamedTuple

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
PNG_HEADER_END = len(PNG_SIGNATURE) + 25  # IHDR comes first, and has a fixed size
PNG_COLOUR_CHUNKS = (b"gAMA", b"cHRM", b"sRGB", b"cICP")
JPEG_SIGNATURE, JPEG_END = b"\xff\xd8", b"\xff\xd9"
APP0, APP1, APP2, START_OF_SCAN = 0xe0, 0xe1, 0xe2, 0xda
# Any number of fill bytes may stand before a marker. TEM and the restart markers have no segment.
JPEG_MARKER = re.compile(rb"(?:\xff+[\x01\xd0-\xd7])*\xff+([^\xff])(..)", re.DOTALL)
SEGMENT_CAPACITY = 0xffff - 2
EXIF_PREFIX, PROFILE_PREFIX = b"Exif\0\0", b"ICC_PROFILE\0"
PROFILE_COLOUR_SPACE = slice(16, 20)
ORIENTATION_TAG, UPRIGHT = 0x0112, 1


def png_chunks(file: bytes) -> Iterator[tuple[bytes, bytes]]:
    at = len(PNG_SIGNATURE)
    while at + 8 <= len(file):
        size, name = struct.unpack_from(">I4s", file, at)
        yield name, file[at + 8:at + 8 + size]
        at += size + 12


def png_chunk(name: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


class Segment(NamedTuple):
    marker: int
    data: bytes
    end: int  # its offset in the file


def jpeg_segments(file: bytes) -> Iterator[Segment]:
    """Those before the first scan."""
    at = len(JPEG_SIGNATURE)
    while (found := JPEG_MARKER.match(file, at)) and found[1][0] != START_OF_SCAN:
        at = found.start(2) + int.from_bytes(found[2], "big")
        yield Segment(found[1][0], file[found.end():at], at)


def jpeg_segment(marker: int, data: bytes) -> bytes:
    return struct.pack(">BBH", 0xff, marker, len(data) + 2) + data


def is_cut_jpeg(file: bytes) -> bool:
    """Decoders fill in what is missing, and say nothing."""
    if not file.startswith(JPEG_SIGNATURE):
        return False
    scan = max((segment.end for segment in jpeg_segments(file)), default=0)
    return file.find(JPEG_END, scan) < 0


@dataclass
class Metadata:
    exif: bytes = b""
    profile: bytes = b""
    png_colour: bytes = b""  # whole chunks
    animated: bool = False

    @staticmethod
    def read(file: bytes) -> "Metadata":
        """Finds nothing in other formats. Raises zlib.error for a broken profile."""
        found = Metadata()
        if file.startswith(PNG_SIGNATURE):
            for name, data in png_chunks(file):
                if name == b"eXIf":
                    found.exif = data
                elif name == b"iCCP":
                    found.profile = zlib.decompress(data.partition(b"\0")[2][1:])
                elif name in PNG_COLOUR_CHUNKS:
                    found.png_colour += png_chunk(name, data)
                found.animated |= name == b"acTL"
        elif file.startswith(JPEG_SIGNATURE):
            for marker, data, _ in jpeg_segments(file):
                if marker == APP1 and data.startswith(EXIF_PREFIX):
                    found.exif = data[len(EXIF_PREFIX):]
                elif marker == APP2 and data.startswith(PROFILE_PREFIX):
                    found.profile += data[len(PROFILE_PREFIX) + 2:]
        return found

    def take_orientation(self) -> int:
        """Returns Exif's orientation, and marks the picture as upright."""
        order = "<" if self.exif.startswith(b"II") else ">"
        try:
            directory, = struct.unpack_from(order + "I", self.exif, 4)
            count, = struct.unpack_from(order + "H", self.exif, directory)
            for at in range(directory + 2, directory + 2 + 12 * count, 12):
                tag, value = struct.unpack_from(order + "H6xH", self.exif, at)
                if tag == ORIENTATION_TAG:
                    self.exif = (self.exif[:at + 8] + struct.pack(order + "H", UPRIGHT)
                                 + self.exif[at + 10:])
                    return int(value)
        except struct.error:
            pass  # No Exif data, or none that a viewer could read either.
        return UPRIGHT

    def has_gray_profile(self) -> bool:
        return self.profile[PROFILE_COLOUR_SPACE] == b"GRAY"

    def fits_jpeg(self) -> bool:
        return len(EXIF_PREFIX + self.exif) <= SEGMENT_CAPACITY

    def added_to(self, file: bytes) -> bytes:
        if file.startswith(PNG_SIGNATURE):
            at, added = PNG_HEADER_END, self.png_colour
            if self.profile:
                added += png_chunk(b"iCCP", b"ICC\0\0" + zlib.compress(self.profile))
            if self.exif:
                added += png_chunk(b"eXIf", self.exif)
        else:
            first = next(jpeg_segments(file))
            at = first.end if first.marker == APP0 else len(JPEG_SIGNATURE)
            added = b""
            if self.exif and self.fits_jpeg():
                added += jpeg_segment(APP1, EXIF_PREFIX + self.exif)
            step = SEGMENT_CAPACITY - len(PROFILE_PREFIX) - 2
            parts = [self.profile[i:i + step] for i in range(0, len(self.profile), step)]
            for number, part in enumerate(parts, 1):
                added += jpeg_segment(APP2, PROFILE_PREFIX + bytes([number, len(parts)]) + part)
        return file[:at] + added + file[at:]
