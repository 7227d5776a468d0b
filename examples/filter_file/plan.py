"""Decides what becomes of each track of a video, and names what cannot be kept."""

import quicktime
import subtitles
from console import Failure
from containers import CONTAINERS, H264, VP9
from pipelines import Gst, GstVideo, Picture
from probe import Contents, Track, can_decode

# The image-orientation tag, and the direction of videoflip that undoes it.
DIRECTIONS = {
    "rotate-90": "90r", "rotate-180": "180", "rotate-270": "90l", "flip-rotate-0": "horiz",
    "flip-rotate-90": "ul-lr", "flip-rotate-180": "vert", "flip-rotate-270": "ur-ll",
}
ASSUMED_RATE = 25  # as players do
# By the pixels that share a chroma sample.
FORMATS_8_BIT = {1: "Y444", 2: "Y42B", 4: "I420"}
FORMATS_10_BIT = {1: "Y444_10LE", 2: "I422_10LE", 4: "I420_10LE"}


class Plan:
    """The first video track is filtered."""

    def __init__(self, contents: Contents, first_frame: Gst.Sample, suffix: str) -> None:
        self.contents = contents
        self.suffix = suffix
        self.container = CONTAINERS[suffix]
        self.video, *other_video = contents.of_kind("video")
        self.decoded = first_frame.get_caps().copy()
        self.picture = Picture.of(self.decoded)
        self.losses = [f"{track} ({track.codec}) is left out"
                       for track in other_video + contents.of_kind("data")]
        self.losses += quicktime.unread_parts(contents)
        self.direction = DIRECTIONS.get(
            self.video.tags.get_string(Gst.TAG_IMAGE_ORIENTATION)[1], "identity")
        self.field_order = self.choose_field_order(first_frame.get_buffer())
        self.rate = self.choose_rate()
        self.size = self.choose_size()
        self.format = self.choose_format()
        self.sound = self.choose_sound()
        self.subtitles = self.choose_subtitles()

    def choose_field_order(self, frame: Gst.Buffer) -> str:
        """As caps name it; empty for progressive video."""
        decoded = self.decoded.get_structure(0)
        flags, flag = int(frame.mini_object.flags), GstVideo.VideoBufferFlags
        if decoded.get_string("interlace-mode") != "interleaved" and not flags & flag.INTERLACED:
            return ""
        if self.container.video_encoder != H264:
            self.losses.append("the video is no longer marked as interlaced; .mkv would keep that")
        return str(decoded.get_string("field-order")
                   or ("top-field-first" if flags & flag.TFF else "bottom-field-first"))

    def choose_rate(self) -> tuple[int, int]:
        """Frames in seconds. It is nominal, and (0, 1) if only their times count."""
        found, frames, seconds = self.decoded.get_structure(0).get_fraction("framerate")
        if found and frames:
            return frames, seconds
        if self.video.times:
            return 0, 1
        self.losses.append(f"the input has no timing; {ASSUMED_RATE} frames a second are assumed")
        return ASSUMED_RATE, 1

    def choose_size(self) -> tuple[int, int]:
        size = self.picture.width, self.picture.height
        if len(self.video.sizes) > 1:
            size = max(self.video.sizes, key=lambda size: (size[0] * size[1], size))
        if min(size) < (side := self.container.smallest_side):
            raise Failure(f"{self.suffix} takes no video under {side}x{side}; use .mkv")
        return size

    def choose_format(self) -> str:
        """8 bits become 4:2:0, which plays everywhere, unless an odd size rules it out."""
        picture = self.picture
        deep = picture.depth > 8
        shared = min(picture.pixels_per_chroma, 4) if deep and not picture.gray else 4
        if any(side % 2 for side in self.size) or (shared == 2 and self.suffix == ".webm"):
            shared = 1
        if shared > picture.pixels_per_chroma and not picture.gray:
            self.losses.append("colour is reduced to 4:2:0, which plays everywhere")
        if picture.depth > 10:
            self.losses.append(f"{picture.depth} bits are reduced to 10")
        if picture.alpha:
            self.losses.append("transparency, if there is any, is left out")
        return (FORMATS_10_BIT if deep else FORMATS_8_BIT)[shared]

    def copies(self, track: Track) -> bool:
        return bool(track.caps.is_subset(Gst.Caps.from_string(self.container.copied_audio)))

    def choose_sound(self) -> list[Track]:
        kept = []
        for track in self.contents.of_kind("sound"):
            if not track.duration and not track.untimed_packets:
                self.losses.append(f"{track} is empty, and is left out")
            elif self.copies(track) or can_decode(track):
                kept.append(track)
            else:
                self.losses.append(f"{track} ({track.codec}) has no decoder, and is left out")
        return kept

    def choose_subtitles(self) -> list[subtitles.Subtitles]:
        kept = []
        for track in self.contents.of_kind("subtitle"):
            converted = subtitles.convert(track, self.container.subtitle_styles)
            if converted is None:
                self.losses.append(f"{track} ({track.codec}) is not text, and is left out")
            elif not self.container.subtitles:
                self.losses.append(f"{track} is left out; .mkv would keep it")
            elif not converted.cues:
                self.losses.append(f"{track} is empty, and is left out")
            else:
                kept.append(converted)
                if converted.lost_styles:
                    self.losses.append(f"{track} loses its styles; .mkv would keep them")
        return kept

    def raw_caps(self) -> str:
        """What every frame is converted to: muxers refuse a change in mid-stream."""
        decoded = self.decoded.get_structure(0)
        found, *aspect = decoded.get_fraction("pixel-aspect-ratio")
        caps = "video/x-raw, format={}, width={}, height={}, pixel-aspect-ratio={}/{}".format(
            self.format, *self.size, *(aspect if found else (1, 1)))
        if not self.picture.rgb and not self.picture.gray:
            for name in ("colorimetry", "chroma-site"):
                if value := decoded.get_string(name):
                    caps += f", {name}=(string){value}"
        return caps

    def timing_caps(self) -> str:
        """What the encoder is told, whatever the decoder says of later frames."""
        mode = f"interleaved, field-order={self.field_order}" if self.field_order else "progressive"
        return "video/x-raw, framerate={}/{}, interlace-mode={}".format(*self.rate, mode)

    def video_encoder(self) -> str:
        return self.h264_encoder() if self.container.video_encoder == H264 else self.vp9_encoder()

    def vp9_encoder(self) -> str:
        """vp9enc does not know that HDR has the matrix of BT.2020, and would state none."""
        colorimetry = self.decoded.get_structure(0).get_string("colorimetry")
        if colorimetry not in ("bt2100-hlg", "bt2100-pq"):
            return VP9
        return (f'capssetter caps="video/x-raw, colorimetry=bt2020" ! {VP9}'
                f' ! capssetter caps="video/x-vp9, colorimetry={colorimetry}"')

    def h264_encoder(self) -> str:
        """x264enc does not take HDR10's light levels from the caps."""
        options = []
        decoded = self.decoded.get_structure(0)
        if display := decoded.get_string("mastering-display-info"):
            options.append("mastering-display=G({2},{3})B({4},{5})R({0},{1})WP({6},{7})L({8},{9})"
                           .format(*display.split(":")))
        if light := decoded.get_string("content-light-level"):
            options.append("cll=" + light.replace(":", ","))
        return f'{H264} option-string="{":".join(options)}"' if options else H264
