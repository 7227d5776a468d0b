"""Runs every recipe in docs/recipes.md, with stand-ins for what a test machine lacks.

Given a folder, such as docs/images, it also saves the before-and-after pictures there.
"""

import json
import re
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import gi
import numpy as np

import pictures

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402

ROOT = Path(__file__).resolve().parents[2]
# Noise around a middle grey.
PATTERN = ("videotestsrc num-buffers={} pattern=snow foreground-color=0xff8c8c8c"
           " background-color=0xff747474 ! video/x-raw,format={},width=160,height=120")
CAMERA_ENCODER = "x264enc pass=quant quantizer=12 tune=zerolatency"
CAMERA_FRAMES = 30
# By the name of the output.
RECORDED_FRAMES = {"output.mp4": 36, "camera.mkv": CAMERA_FRAMES}
SENSOR_PARSER = "rawvideoparse format=gray16-le width={2} height={1}".format(*pictures.SENSOR_SHAPE)
INPUTS = {
    # 30 frames in the first second, and 6 in the next two.
    "input.mp4": "audiotestsrc num-buffers=43 ! avenc_aac ! queue ! mux."
                 " concat name=rates ! capssetter caps=video/x-raw,framerate=30/1"
                 f" ! {CAMERA_ENCODER} ! queue ! mux."
                 f" {PATTERN.format(30, 'I420')},framerate=30/1 ! rates."
                 f" {PATTERN.format(6, 'I420')},framerate=3/1 ! rates. mp4mux name=mux",
    "photo.jpg": PATTERN.format(1, "I420") + " ! jpegenc",
    "depth.png": PATTERN.format(1, "GRAY16_BE") + " ! pngenc",
}


def start_rtsp_server() -> str:
    """Serves a short stream on a free loopback port until the process ends; returns its URL."""
    stream = GstRtspServer.RTSPMediaFactory()
    stream.set_launch(
        f"( {PATTERN.format(CAMERA_FRAMES, 'I420')} ! {CAMERA_ENCODER} ! rtph264pay name=pay0 )")
    server = GstRtspServer.RTSPServer(address="127.0.0.1", service="0")
    server.get_mount_points().add_factory("/stream", stream)
    server.attach(None)
    threading.Thread(target=GLib.MainLoop().run, daemon=True).start()
    return f"rtsp://127.0.0.1:{server.get_bound_port()}/stream"


def shell(command: str, folder: Path | str) -> None:
    result = subprocess.run(f"exec {command}", shell=True, cwd=folder, timeout=120, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if result.returncode != 0 or re.search("WARNING|CRITICAL", result.stdout):
        sys.exit(f"FAIL: {command}\n{result.stdout}")


def probe_video(clip: Path) -> tuple[str, list[float], int]:
    """The codec, the time of each frame that decodes, and the bytes of them all."""
    found = json.loads(subprocess.check_output(
        ["ffprobe", "-v", "error", "-select_streams", "v", "-of", "json", "-show_entries",
         "stream=codec_name:frame=pts_time,pkt_size", clip]))
    return (found["streams"][0]["codec_name"], [float(f["pts_time"]) for f in found["frames"]],
            sum(int(frame["pkt_size"]) for frame in found["frames"]))


def check_recording(command: str, output: Path) -> None:
    """It must hold every frame as H.264, in far fewer bytes than without the denoiser."""
    codec, times, size = probe_video(output)
    if codec != "h264" or times != sorted(set(times)) or len(times) != RECORDED_FRAMES[output.name]:
        sys.exit(f"FAIL: {output.name} holds {len(times)} frames of {codec}, at {times}")
    shell(re.sub(r"! bilateraldenoise [^!]*", "", command), output.parent)
    if size > (unfiltered := probe_video(output)[2]) / 2:
        sys.exit(f"FAIL: {output.name} has {size} bytes, and {unfiltered} unfiltered")


def main() -> None:
    Gst.init([])
    stand_ins = {
        r"v4l2src \S+ ! \S+GRAY16_LE": f"filesrc location=sensor.raw ! {SENSOR_PARSER}",
        r"v4l2src \S+": PATTERN.format(10, "YUY2"),
        r"rtsp://\S+": start_rtsp_server(),
        r"autovideosink": "filesink location=window.raw",
        r"facedetect .*?! bilateral": 'bilateral region="<{},{},{},{}>"'.format(*pictures.FACE),
    }
    page = (ROOT / "docs/recipes.md").read_text()
    recipes = re.findall(r"^## (.*?)\n.*?^```sh\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    if not recipes or len(recipes) != page.count("```sh"):
        sys.exit("FAIL: each recipe needs a heading of its own")

    with tempfile.TemporaryDirectory() as folder:
        for name, source in INPUTS.items():
            shell(f"gst-launch-1.0 {source} ! filesink location={name}", folder)
        pictures.make_inputs(Path(folder))
        for title, command in recipes:
            for pattern, stand_in in stand_ins.items():
                command = re.sub(pattern, stand_in, command)
            shell(command, folder)
            output = Path(folder, re.findall(r"filesink location=(\S+)", command)[0])
            if output.stat().st_size == 0:
                sys.exit(f"FAIL: {title}: nothing came out")
            if output.name in RECORDED_FRAMES:
                check_recording(command, output)
            if output.name in pictures.SENSOR_CHECKS and not pictures.SENSOR_CHECKS[output.name](
                    *pictures.sensor_frames(output)):
                sys.exit(f"FAIL: {title}: the frames are not as described")
            if check := pictures.CHECKS.get(output.name):
                right, panels = check(Path(folder))
                for images in sys.argv[1:]:
                    pictures.write(Path(images, f"recipe-{output.stem}.jpg"), np.hstack(panels),
                                   "rgb24")
                if not right:
                    sys.exit(f"FAIL: {title}: the picture is not as described")
            output.unlink()
            print(f"ok: {title}")


if __name__ == "__main__":
    main()
