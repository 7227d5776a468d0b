"""Reads and writes PNG with 16-bit colour: pngenc has none, and pngdec 1.22 shifts its samples."""

import struct
import zlib
from typing import Iterator

from pipelines import Gst, decode_picture
from still_metadata import PNG_SIGNATURE, png_chunk, png_chunks

FORMAT = "RGBA64_BE"
HEADER = struct.Struct(">IIBBxxB")  # width, height, bits, colour type, interlacing
RGB, GRAY_ALPHA, RGBA = 2, 4, 6
CHANNELS = {RGB: 3, GRAY_ALPHA: 2, RGBA: 4}
# Each pass: first column, first row, and the steps between columns and between rows.
WHOLE = [(0, 0, 1, 1)]
ADAM7 = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2),
         (0, 1, 1, 2)]


def assemble(header: bytes, rows: bytes, level: int) -> bytes:
    return (PNG_SIGNATURE + png_chunk(b"IHDR", header)
            + png_chunk(b"IDAT", zlib.compress(rows, level)) + png_chunk(b"IEND", b""))


def encode(pixels: bytes, width: int, height: int) -> bytes:
    stride, no_filter = 8 * width, b"\0"
    rows = b"".join(no_filter + pixels[y * stride:(y + 1) * stride] for y in range(height))
    return assemble(HEADER.pack(width, height, 16, RGBA, 0), rows, zlib.Z_DEFAULT_COMPRESSION)


def has_16_bit_colour(file: bytes) -> bool:
    if not file.startswith(PNG_SIGNATURE):
        return False
    _, _, bits, colour, _ = HEADER.unpack(next(png_chunks(file))[1])
    return bits == 16 and colour in CHANNELS


def stored_rows(file: bytes) -> Iterator[bytes]:
    """Each starts with the number of its filter."""
    width, height, _, colour, interlaced = HEADER.unpack(next(png_chunks(file))[1])
    data = zlib.decompress(b"".join(data for name, data in png_chunks(file) if name == b"IDAT"))
    at = 0
    for left, top, across, down in ADAM7 if interlaced else WHOLE:
        if columns := len(range(left, width, across)):
            size = 1 + 2 * CHANNELS[colour] * columns
            for _ in range(top, height, down):
                yield data[at:at + size]
                at += size


def decode_8_bits(file: bytes) -> bytes:
    pixels = decode_picture(
        file, "image/png ! pngdec ! videoconvert ! video/x-raw, format=RGBA").get_buffer()
    return bytes(pixels.extract_dup(0, pixels.get_size()))


def decode(file: bytes) -> Gst.Sample:
    """PNG's filters never mix high and low bytes, so each half is an 8-bit PNG of its own."""
    width, height, _, colour, interlaced = HEADER.unpack(next(png_chunks(file))[1])
    header = HEADER.pack(width, height, 8, colour, interlaced)
    rows = list(stored_rows(file))
    pixels = bytearray(8 * width * height)
    for half in (0, 1):
        narrow = b"".join(row[:1] + row[1 + half::2] for row in rows)
        pixels[half::2] = decode_8_bits(assemble(header, narrow, zlib.Z_NO_COMPRESSION))
    caps = Gst.Caps.from_string(
        f"video/x-raw, format={FORMAT}, width={width}, height={height}, framerate=0/1")
    return Gst.Sample.new(Gst.Buffer.new_wrapped(bytes(pixels)), caps, None, None)
