"""Filters a still picture into a PNG or a JPEG."""

import contextlib
import zlib
from pathlib import Path

import png_pixels
from console import Failure
from pipelines import Gst, Picture, Pipeline, decode_picture
from probe import PARSED_IMAGES, Contents
from still_metadata import Metadata, is_cut_jpeg

JPEG = "jpegenc quality=95 idct-method=islow"
ENCODERS = {".png": "pngenc", ".jpg": JPEG, ".jpeg": JPEG}
# Exif's orientation, and the direction of videoflip that undoes it.
DIRECTIONS = {2: "horiz", 3: "180", 4: "vert", 5: "ul-lr", 6: "90r", 7: "ur-ll", 8: "90l"}


def stored_caps(picture: Picture, png: bool) -> str:
    if picture.gray:
        return "format=GRAY16_BE" if png and picture.depth > 8 else "format=GRAY8"
    if png:
        return "format=RGBA" if picture.alpha else "format=RGB"
    # JPEG is full-range BT.601 whatever the caps say. From RGB, jpegenc would halve the colour.
    return "format=Y444, colorimetry=(string)1:4:0:0"


def decode_losslessly(source: Contents, file: bytes, frame: Gst.Sample) -> Gst.Sample:
    """Decodes again where the usual decoder, which gave `frame`, loses something."""
    if png_pixels.needs_own_decoder(file):
        return png_pixels.decode(file)
    if source.media_type == "image/jpeg":
        # jpegdec reduces all colour to 4:2:0. It remains for the rare layouts that libav refuses.
        with contextlib.suppress(Failure):
            return decode_picture(file, "image/jpeg,parsed=true ! avdec_mjpeg")
    return frame


def filter_still(source: Contents, frame: Gst.Sample, output: Path,
                 element: Gst.Element) -> list[str]:
    """Turns the picture upright too. Returns what could not be kept."""
    file = source.path.read_bytes()
    try:
        metadata = Metadata.read(file)
        frame = decode_losslessly(source, file, frame)
    except zlib.error as error:
        raise Failure(f"it is damaged: {error}") from error
    picture, png = Picture.of(frame.get_caps()), output.suffix == ".png"
    colour_16_bit = png and picture.depth > 8 and not picture.gray
    if colour_16_bit:
        # videoflip does not take this format, so the orientation stays in the Exif data.
        encode = f"video/x-raw, format={png_pixels.FORMAT}"
    else:
        direction = DIRECTIONS.get(metadata.take_orientation(), "identity")
        encode = f"""video/x-raw, {stored_caps(picture, png)}
            ! videoflip video-direction={direction} ! {ENCODERS[output.suffix]}"""
    pipeline = Pipeline(
        f"""appsrc name=frame format=time ! videoconvert name=before_filter
        videoconvert name=after_filter ! {encode} ! filesink name=sink""", sink=output)
    pipeline.insert(element, "before_filter", "after_filter")
    pipeline["frame"].set_property("caps", frame.get_caps())
    pipeline.feed("frame", [frame.get_buffer()])
    pipeline.run()
    if not (encoded := output.read_bytes()):
        raise Failure("no picture came out")
    if colour_16_bit:
        encoded = png_pixels.encode(encoded, picture.width, picture.height)

    losses = pipeline.warnings
    if metadata.profile and metadata.has_gray_profile() != picture.gray:
        metadata.profile = b""
        losses.append("the colour profile is left out, as it does not fit an output in "
                      + ("grey" if picture.gray else "colour"))
    output.write_bytes(metadata.added_to(encoded))
    if picture.depth > 8 and not png:
        losses.append(f"{picture.depth} bits are reduced to 8; .png would keep them")
    if picture.alpha and not png:
        losses.append("transparency, if there is any, is left out; .png would keep it")
    if source.media_type not in PARSED_IMAGES:
        losses.append(f"any metadata or further pages of {source.media_type} are left out")
    if is_cut_jpeg(file):
        losses.append("the input is cut short")
    if metadata.animated:
        losses.append("the animation is left out: only its first frame can be decoded")
    if not png and not metadata.fits_jpeg():
        losses.append("the Exif data is too long for JPEG, and is left out")
    return losses
