"""The kinds of video file that scripts/demo writes, and what each can hold."""

from typing import NamedTuple

# With B-frames, the MP4 muxer cuts the end off a clip whose frame rate varies.
H264 = "x264enc speed-preset=veryfast pass=qual quantizer=18 bitrate=200000 bframes=0"
# With a look-ahead, vp9enc 1.22 drops frames at the end.
VP9 = ("vp9enc deadline=1 cpu-used=6 end-usage=cq cq-level=20 target-bitrate=50000000"
       " lag-in-frames=0")
AAC = "avenc_aac bitrate=192000"
OPUS = "opusenc bitrate=160000"
AAC_CAPS = "audio/mpeg, mpegversion=4, stream-format=raw"
XIPH_CAPS = "audio/x-opus; audio/x-vorbis"
SURROUND_CAPS = "audio/x-ac3; audio/x-eac3; audio/x-dts"


class Container(NamedTuple):
    muxer: str
    video_encoder: str
    audio_encoder: str
    copied_audio: str  # caps of the sound that is kept bit for bit; the rest is encoded
    subtitles: bool = True
    subtitle_styles: bool = False
    subtitles_from_zero: bool = False  # or ffmpeg takes the delay off the last cue
    smallest_side: int = 1


CONTAINERS = {
    ".mp4": Container("mp4mux", H264, AAC, AAC_CAPS, subtitles_from_zero=True, smallest_side=16),
    ".mov": Container("qtmux", H264, AAC, AAC_CAPS, subtitles_from_zero=True, smallest_side=16),
    ".mkv": Container("matroskamux", H264, AAC,
                      f"{AAC_CAPS}; {XIPH_CAPS}; {SURROUND_CAPS}; audio/x-flac",
                      subtitle_styles=True),
    ".webm": Container("webmmux", VP9, OPUS, XIPH_CAPS, subtitles=False),
}
