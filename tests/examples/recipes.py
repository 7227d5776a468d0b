"""Runs every recipe in docs/recipes.md, with stand-ins for what a test machine lacks.

Given a folder, such as docs/images, it also saves the before-and-after pictures there.
"""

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
PATTERN = "videotestsrc num-buffers={} ! video/x-raw,format={},width=160,height=120"
INPUT_FRAMES = 36
INPUTS = {
    # 30 frames in the first second, and 6 in the next two.
    "input.mp4": "audiotestsrc num-buffers=43 ! avenc_aac ! queue ! mux."
                 " concat name=rates ! capssetter caps=video/x-raw,framerate=30/1"
                 " ! x264enc bframes=0 ! queue ! mux."
                 f" {PATTERN.format(30, 'I420')},framerate=30/1 ! rates."
                 f" {PATTERN.format(6, 'I420')},framerate=3/1 ! rates. mp4mux name=mux",
    "photo.jpg": PATTERN.format(1, "I420") + " ! jpegenc",
    "depth.png": PATTERN.format(1, "GRAY16_BE") + " ! pngenc",
}


def start_rtsp_server() -> str:
    """Serves a short stream on a free loopback port until the process ends; returns its URL."""
    stream = GstRtspServer.RTSPMediaFactory()
    stream.set_launch(
        f"( {PATTERN.format(30, 'I420')} ! x264enc tune=zerolatency ! rtph264pay name=pay0 )")
    server = GstRtspServer.RTSPServer(address="127.0.0.1", service="0")
    server.get_mount_points().add_factory("/stream", stream)
    server.attach(None)
    threading.Thread(target=GLib.MainLoop().run, daemon=True).start()
    return f"rtsp://127.0.0.1:{server.get_bound_port()}/stream"


def shell(command: str, folder: str) -> None:
    result = subprocess.run(f"exec {command}", shell=True, cwd=folder, timeout=120, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if result.returncode != 0 or re.search("WARNING|CRITICAL", result.stdout):
        sys.exit(f"FAIL: {command}\n{result.stdout}")


def shown_frames(clip: Path) -> int:
    pipeline = Gst.parse_launch(f"filesrc location={clip} ! decodebin ! video/x-raw"
                                " ! appsink name=frames sync=false")
    pipeline.set_state(Gst.State.PLAYING)
    count = 0
    while pipeline.get_by_name("frames").emit("try-pull-sample", 60 * Gst.SECOND):
        count += 1
    pipeline.set_state(Gst.State.NULL)
    return count


def main() -> None:
    Gst.init([])
    stand_ins = {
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
            if output.suffix == ".mp4" and (frames := shown_frames(output)) != INPUT_FRAMES:
                sys.exit(f"FAIL: {title}: {frames} of {INPUT_FRAMES} frames came out")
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
