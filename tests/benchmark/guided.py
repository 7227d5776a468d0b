"""jointbilateral beside OpenCV's and ffmpeg's guided filters, and the cost of regions."""

import importlib.util
import math
import statistics
import time

import numpy as np

import element
import peers
from element import Gst
from footage import pack, pan

RANGE_SIGMA = 12
SHRINK = 8  # of the mask
WIDEST_WINDOW = 8  # in spatial sigmas; beyond it, OpenCV and ffmpeg take many seconds a frame


def run_joint(plane, guide, properties, frames=12, guide_format=None):
    """Median milliseconds, and the result. A guide with three channels is RGB, unless
    `guide_format` names a format in which to pack them as Y, U and V."""
    def source(samples, video_format=None):
        usual = "RGB" if samples.ndim == 3 else "GRAY8" if samples.itemsize == 1 else "GRAY16_LE"
        return (f"appsrc format=time caps=video/x-raw,width={samples.shape[1]},"
                f"height={samples.shape[0]},framerate=30/1,format={video_format or usual}")

    data = {"sink": plane.tobytes(),
            "guide": pack(guide, guide_format) if guide_format else guide.tobytes()}
    pipeline = Gst.parse_launch(
        f"jointbilateral name=filter n-threads=1 {properties} ! appsink name=out sync=false"
        f" {source(plane)} name=sink ! filter.sink"
        f" {source(guide, guide_format)} name=guide ! filter.guide")
    pipeline.set_state(Gst.State.PLAYING)
    times = []
    for i in range(frames):
        for name, samples in data.items():
            buffer = Gst.Buffer.new_wrapped(samples)
            buffer.pts, buffer.duration = i * Gst.SECOND, Gst.SECOND
            pipeline.get_by_name(name).emit("push-buffer", buffer)
        sample = pipeline.get_by_name("out").emit("try-pull-sample", 60 * Gst.SECOND)
        if sample is None:
            raise SystemExit(f"No frame came out of jointbilateral with {properties}")
        times.append(pipeline.get_by_name("filter").props.stats.get_value("measured-time") / 1e6)
    result = sample.get_buffer().extract_dup(0, sample.get_buffer().get_size())
    pipeline.set_state(Gst.State.NULL)
    return (statistics.median(times[frames // 4:]),
            np.frombuffer(result, plane.dtype).reshape(len(guide), -1)[:, :guide.shape[1]])


class _Definition:
    def __init__(self, plane, guide, sigma):
        radius = math.ceil(3 * sigma)
        side = 2 * radius + 1
        bell = np.exp(-0.5 * ((np.arange(side) - radius) / sigma) ** 2)
        count = min(20_000, 20_000_000 // side**2)
        self.at = tuple(np.random.default_rng(2).integers(0, guide.shape, (count, 2)).T)
        values, guides = (np.lib.stride_tricks.sliding_window_view(
            np.pad(samples, radius, mode="reflect"), (side, side))[self.at].astype(np.float32)
            for samples in (plane, guide))
        distances = (guides - guide[self.at][:, None, None]) / RANGE_SIGMA
        weights = np.exp(-0.5 * distances**2) * np.outer(bell, bell)
        self.values = (weights * values).sum((1, 2)) / weights.sum((1, 2))

    def timed(self, ms, result):
        error = np.mean((result[self.at] * (255 / np.iinfo(result.dtype).max) - self.values) ** 2)
        return f"{ms:.1f} ({10 * math.log10(255**2 / error):.0f})"


def _opencv(name, *arguments):
    """Milliseconds and the result of a function in cv2.ximgproc, or None if that is missing."""
    if importlib.util.find_spec("cv2") is None:
        return None
    cv2 = importlib.import_module("cv2")
    if not hasattr(cv2, "ximgproc"):
        return None
    cv2.setNumThreads(1)
    start = time.perf_counter()
    result = getattr(cv2.ximgproc, name)(*arguments)
    return 1000 * (time.perf_counter() - start), result


def _opencv_bilateral(plane, guide, sigma):
    if sigma > WIDEST_WINDOW:
        return None
    return _opencv("jointBilateralFilter", guide, plane, 2 * math.ceil(3 * sigma) + 1, RANGE_SIGMA,
                   sigma)


def _ffmpeg_ms(frame, sigma):
    """Another filter, He's, so only its time compares. That does not depend on the pictures."""
    if sigma > WIDEST_WINDOW:
        return None
    return peers.ffmpeg_ms([frame], f"split,guided=guidance=on:radius={sigma}")


def _modes(frame, table, row):
    """The ragged inputs are cut from the picture's noisy brightness. Half of each is outline, which
    is near the worst case."""
    def small(width, height):
        rows, columns = np.arange(height) * 1080 // height, np.arange(width) * 1920 // width
        return frame[..., 0][np.ix_(rows, columns)]

    def discs(width, height):
        y, x = np.indices((height, width)) / height
        return sum(np.hypot(x - centre, y - 0.6) < 0.35 for centre in (0.5, 0.8, 1.3))

    mask = np.where(small(256, 144) > 128, 255, 0).astype(np.uint8)
    room, depth = ((1000 + 700.0 * steps + np.arange(480)).astype("<u2")
                   for steps in (discs(480, 270), small(480, 270) // 64))
    room[small(480, 270) < 24] = 0
    table("To 1080p with an NV12 guide, one thread: ms. OpenCV gets 8 bits, already enlarged,"
          " and its bilateral filter only luma",
          "Input", "Its own mode", "`mode=filter`", "OpenCV `jointBilateralFilter`",
          "OpenCV `weightedMedianFilter`")
    for name, plane, mode, sigma, more in (
            ("256x144 mask of three discs, steadied", np.uint8(255) * (discs(256, 144) > 0), "mask",
             8, "temporal-strength=1"),
            ("256x144 mask, ragged", mask, "mask", 8, ""),
            ("480x270 depth of three discs, with holes to fill", room, "depth", 6,
             "invalid-value=0 fill-holes=true"),
            ("480x270 depth, ragged", depth, "depth", 6, "")):
        hows = (f"mode={mode}", f"sigma-spatial={sigma} sigma-range={RANGE_SIGMA}")
        ours = np.min([[run_joint(plane, frame, f"{how} {more}", 12, "NV12")[0] for how in hows]
                       for _ in range(3)], axis=0)
        theirs = [None, None]
        if "ragged" in name:
            narrow = (plane * (255 / plane.max())).astype(np.uint8)
            enlarged = run_joint(narrow, frame, "sigma-spatial=0", 1, "NV12")[1].copy()
            theirs = [_opencv_bilateral(enlarged, frame[..., 0].copy(), sigma),
                      _opencv("weightedMedianFilter", frame, enlarged, sigma)]
        row(name, *(f"{ms:.1f}" for ms in ours),
            *(f"{run[0]:.0f}" if run else "-" for run in theirs))


def report(photo, table, row):
    frames = pan(photo, 1920, 1080, 8)
    _modes(frames[0], table, row)
    guide = frames[0][..., 0].copy()
    cells = guide.reshape(1080 // SHRINK, SHRINK, -1, SHRINK).mean((1, 3))
    mask = np.where(cells > 128, 255, 0).astype(np.uint8)
    enlarged = run_joint(mask, guide, "sigma-spatial=0", frames=4)[1]
    picture = frames[0][..., 2].copy()

    table(f"A {mask.shape[1]}x{mask.shape[0]} mask to 1080p at range sigma {RANGE_SIGMA}, one"
          " thread: ms (dB). The others are not charged for enlarging", "Spatial sigma",
          "jointbilateral", "The same on a noisy 1080p plane", "That at 16 bits", "bilateral",
          "OpenCV `jointBilateralFilter`", "ffmpeg `guided`")
    for sigma in (2, 4, 8, 32):
        sigmas = f"sigma-spatial={sigma} sigma-range={RANGE_SIGMA}"
        of_mask, of_picture = (_Definition(plane, guide, sigma) for plane in (enlarged, picture))
        opencv, ffmpeg = _opencv_bilateral(enlarged, guide, sigma), _ffmpeg_ms(frames[0], sigma)
        row(sigma, of_mask.timed(*run_joint(mask, guide, sigmas)),
            *(of_picture.timed(*run_joint(plane, guide, sigmas))
              for plane in (picture, picture.astype("<u2") * 257)),
            f"{element.run(frames, f'{sigmas} n-threads=1').ms:.1f}",
            of_mask.timed(*opencv) if opencv else "-", f"{ffmpeg:.0f}" if ffmpeg else "-")

    table("1080p luma at sigmas 8/20, one thread", "Settings", "ms")
    face = "region=<701,303,300,340>"
    settings = ["amount=1", "amount=0.5", f"regions=inside {face}", f"regions=outside {face}"]
    runs = element.quickest(frames, [f"sigma-spatial=8 sigma-range=20 n-threads=1 {more}"
                                     for more in settings])
    for more, run in zip(settings, runs):
        row(f"`{more}`", f"{run.ms:.1f}")
