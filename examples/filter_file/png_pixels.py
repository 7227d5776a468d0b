"""The kinds of PNG that GStreamer 1.22 gets wrong.

pngenc has no 16-bit colour, and pngdec shifts such samples. pngdec also ignores a colour key: the
one colour that a tRNS chunk makes transparent.
"""

import struct
import zlib
from typing import Iterator

from pipelines import Gst, decode_picture
from still_metadata import PNG_SIGNATURE, png_chunk, png_chunks

FORMAT = "RGBA64_BE"
HEADER = struct.Struct(">IIBBxxB")  # width, height, bits, colour type, interlacing
GRAY, RGB, GRAY_ALPHA, RGBA = 0, 2, 4, 6
CHANNELS = {GRAY: 1, RGB: 3, GRAY_ALPHA: 2, RGBA: 4}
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


def colour_key(file: bytes) -> bytes:
    """The transparent colour, as RGB of the depth that `decode` gives. Empty if there is none."""
    _, _, bits, colour, _ = HEADER.unpack(next(png_chunks(file))[1])
    key = dict(png_chunks(file)).get(b"tRNS", b"")
    if colour not in (GRAY, RGB) or len(key) != 2 * CHANNELS[colour]:
        return b""
    if colour == GRAY:
        key *= 3
    largest = 2**bits - 1
    return key if bits == 16 else bytes((low & largest) * 255 // largest for low in key[1::2])


def needs_own_decoder(file: bytes) -> bool:
    if not file.startswith(PNG_SIGNATURE):
        return False
    _, _, bits, colour, _ = HEADER.unpack(next(png_chunks(file))[1])
    return (bits == 16 and colour != GRAY) or bool(colour_key(file))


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


def decode_16_bits(file: bytes) -> bytearray:
    """PNG's filters never mix high and low bytes, so each half is an 8-bit PNG of its own."""
    width, height, _, colour, interlaced = HEADER.unpack(next(png_chunks(file))[1])
    header = HEADER.pack(width, height, 8, colour, interlaced)
    rows = list(stored_rows(file))
    pixels = bytearray(8 * width * height)
    for half in (0, 1):
        narrow = b"".join(row[:1] + row[1 + half::2] for row in rows)
        pixels[half::2] = decode_8_bits(assemble(header, narrow, zlib.Z_NO_COMPRESSION))
    return pixels


def make_transparent(pixels: bytearray, key: bytes) -> None:
    """Works on a byte of all RGBA pixels at once, as a loop over pixels would take seconds."""
    size = len(key) * 4 // 3
    opaque = 0
    for offset, wanted in enumerate(key):
        differs = bytes(0 if value == wanted else 255 for value in range(256))
        opaque |= int.from_bytes(pixels[offset::size].translate(differs), "big")
    for offset in range(len(key), size):
        pixels[offset::size] = opaque.to_bytes(len(pixels) // size, "big")


def decode(file: bytes) -> Gst.Sample:
    """Gives RGBA, with 16 bits if the file has them."""
    width, height, bits, _, _ = HEADER.unpack(next(png_chunks(file))[1])
    pixels = decode_16_bits(file) if bits == 16 else bytearray(decode_8_bits(file))
    if key := colour_key(file):
        make_transparent(pixels, key)
    caps = Gst.Caps.from_string(f"video/x-raw, format={FORMAT if bits == 16 else 'RGBA'},"
                                f" width={width}, height={height}, framerate=0/1")
    return Gst.Sample.new(Gst.Buffer.new_wrapped(bytes(pixels)), caps, None, None)
