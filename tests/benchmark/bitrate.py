"""The share of x264's bitrate that a denoiser saves at a fixed quality. It needs ffmpeg.

Any blur saves bits, so where the clean clip is known, the result's PSNR against it is given too.
"""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

SAMPLE = Path(__file__).resolve().parents[2] / "examples/media/pine.mp4"
NOISES = (3, 8)
ENCODER = ("-c:v", "libx264", "-preset", "veryfast", "-crf", "23", "-threads", "1")
MOST_FRAMES = 300
STRENGTHS = (1, 2)


def _ffmpeg(*arguments, data=None):
    return subprocess.run(["ffmpeg", "-v", "error", *map(str, arguments)], input=data or b"",
                          stdout=subprocess.PIPE, check=True).stdout


class Clip:
    """A file's frames as I420, cropped to a size whose rows GStreamer does not pad."""

    def __init__(self, path):
        stream = json.loads(subprocess.check_output(
            ["ffprobe", "-v", "error", "-select_streams", "v", "-show_streams", "-of", "json",
             path]))["streams"][0]
        self.width, self.height = stream["width"] // 8 * 8, stream["height"] // 2 * 2
        self.rate = stream["r_frame_rate"]
        self.frames = _ffmpeg("-noautorotate", "-i", path, "-frames:v", MOST_FRAMES, "-vf",
                              f"crop={self.width}:{self.height}:0:0", "-pix_fmt", "yuv420p",
                              "-f", "rawvideo", "-")

    def denoised(self, frames, strength):
        with tempfile.NamedTemporaryFile() as file:
            file.write(frames)
            file.flush()
            return subprocess.check_output(
                ["gst-launch-1.0", "-q", "filesrc", f"location={file.name}", "!", "rawvideoparse",
                 f"width={self.width}", f"height={self.height}", f"framerate={self.rate}", "!",
                 "bilateraldenoise", f"strength={strength}", "!", "fdsink"])

    def encoded(self, frames, graph="null"):
        return _ffmpeg("-f", "rawvideo", "-video_size", f"{self.width}x{self.height}",
                       "-framerate", self.rate, "-i", "-", "-vf", graph, *ENCODER, "-f", "h264",
                       "-", data=frames)

    def streams(self, frames):
        """H.264 of the frames as they are, after each strength, and after hqdn3d."""
        return [self.encoded(frames),
                *(self.encoded(self.denoised(frames, strength)) for strength in STRENGTHS),
                self.encoded(frames, "hqdn3d")]

    def with_noise(self, deviation):
        clean = np.frombuffer(self.frames, np.uint8)
        noise = deviation * np.random.default_rng(1).standard_normal(clean.size, dtype=np.float32)
        return (clean + noise).round().clip(0, 255).astype(np.uint8).tobytes()

    def psnr(self, stream):
        decoded = _ffmpeg("-f", "h264", "-i", "-", "-f", "rawvideo", "-", data=stream)
        error = np.frombuffer(decoded, np.uint8) - np.frombuffer(self.frames, np.uint8).astype("f4")
        return 10 * np.log10(255**2 / np.mean(error**2))


def _savings(streams):
    plain, *filtered = map(len, streams)
    return [f"{plain / 1000:.0f} kB", *(f"{1 - size / plain:.0%}" for size in filtered)]


def report(recordings, table, row):
    if not shutil.which("ffmpeg"):
        return
    table(f"Bitrate saved with {' '.join(ENCODER[1:6])} (dB against the clean clip)", "Clip",
          "Unfiltered", *(f"`strength={strength}`" for strength in STRENGTHS), "hqdn3d")
    sample = Clip(SAMPLE)
    for deviation in NOISES:
        streams = sample.streams(sample.with_noise(deviation))
        row(f"`{SAMPLE.name}`, noise of {deviation}",
            *(f"{saved} ({sample.psnr(stream):.1f})"
              for saved, stream in zip(_savings(streams), streams)))
    for path in recordings:
        clip = Clip(path)
        row(f"`{path.name}`", *_savings(clip.streams(clip.frames)))
