"""Many small streams in one process, as a recorder of cameras runs them."""

import os
import resource
import time

from element import Gst, ROUNDS
from footage import pack, pan

STREAMS = 16
FRAMES = 60


def _run(frame, properties):
    """Frames a second of all the streams together, CPU milliseconds a frame, and threads."""
    height, width = frame.shape[:2]
    caps = f"video/x-raw,format=NV12,width={width},height={height},framerate=30/1"
    pipeline = Gst.parse_launch(" ".join(
        f"appsrc name=source{i} caps={caps} format=time ! bilateral {properties} ! fakesink"
        for i in range(STREAMS)))
    buffer = Gst.Buffer.new_wrapped(pack(frame, "NV12"))
    pipeline.set_state(Gst.State.PAUSED)
    for i in range(STREAMS):
        for _ in range(FRAMES + 1):
            pipeline.get_by_name(f"source{i}").emit("push-buffer", buffer)
        pipeline.get_by_name(f"source{i}").emit("end-of-stream")
    pipeline.get_state(Gst.CLOCK_TIME_NONE)

    def cpu_seconds():
        return sum(resource.getrusage(resource.RUSAGE_SELF)[:2])

    start, cpu_start = time.perf_counter(), cpu_seconds()
    pipeline.set_state(Gst.State.PLAYING)
    end = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE,
                                                Gst.MessageType.EOS | Gst.MessageType.ERROR)
    seconds, cpu = time.perf_counter() - start, cpu_seconds() - cpu_start
    threads = len(os.listdir("/proc/self/task"))
    pipeline.set_state(Gst.State.NULL)
    if end.type != Gst.MessageType.EOS:
        raise SystemExit(f"The streams failed with {properties}")
    return STREAMS * FRAMES / seconds, 1000 * cpu / (STREAMS * FRAMES), threads


def report(photo, table, row):
    table(f"{STREAMS} streams of NV12 in one process", "Size", "`n-threads`", "Frames a second",
          "CPU ms a frame", "Threads in the process")
    for width, height in ((320, 240), (640, 360)):
        (frame,) = pan(photo, width, height, 1)
        # The last is a thread for each core and stream.
        for threads in (0, 1, len(os.sched_getaffinity(0))):
            rate, cpu, count = max(_run(frame, f"n-threads={threads}") for _ in range(ROUNDS))
            row(f"{width}x{height}", threads, f"{rate:.0f}", f"{cpu:.2f}", count)
