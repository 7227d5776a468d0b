"""Filters a video file or a still, and writes the output whole or not at all. scripts/demo runs it.

probe.py reads what a file holds, plan.py decides what becomes of each track, transcode.py runs the
pipeline, and verify.py checks the output. stills.py does all four for a single picture.
"""

import argparse
import itertools
import signal
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import quicktime
import stills
from console import Failure, progress, stderr_in
from containers import CONTAINERS
from pipelines import Gst, Picture, PipelineError
from plan import Plan
from probe import Contents, first_frames, probe
from settings import ELEMENTS, make_filter
from transcode import Transcoder
from verify import seconds, verify

# For `bilateral`, at the noise that the before-and-after clip gets.
SAMPLE_SETTINGS = ["sigma-spatial=3", "sigma-range=24"]


class Input(NamedTuple):
    contents: Contents
    still: list[Gst.Sample]  # its first one or two pictures; none for a video


def read_input(source: Path) -> Input:
    try:
        contents = probe(source)
        if not contents.of_kind("video"):
            raise Failure("it has no video that GStreamer can decode")
        frames = first_frames(contents, 2) if contents.media_type.startswith("image/") else []
    except Failure as failure:
        raise Failure(f"cannot filter {source}: {failure}") from failure
    # A phone appends a smaller picture to a JPEG, which does not make it a video.
    moves = len(frames) > 1 and Picture.of(frames[0].get_caps()) == Picture.of(frames[1].get_caps())
    return Input(contents, [] if moves else frames)


def unused_name(folder: Path, stem: str, suffix: str) -> Path:
    numbers = itertools.chain([""], (f"-{n}" for n in itertools.count(2)))
    paths = (folder / f"{stem}{number}{suffix}" for number in numbers)
    return next(path for path in paths if not path.exists() and not path.is_symlink())


def default_output(given: Input) -> Path:
    suffix = ".mp4"
    if given.still:
        suffix = ".jpg" if given.contents.media_type == "image/jpeg" else ".png"
    return unused_name(Path(), f"{given.contents.path.stem}-bilateral", suffix)


def check_output(given: Input, output: Path) -> None:
    source = given.contents.path
    if output.exists() and output.samefile(source):
        raise Failure(f"{output} is the input; choose another output")
    if output.exists() and not output.is_file():
        raise Failure(f"{output}: not a regular file")
    kind, suffixes = ("still", list(stills.ENCODERS)) if given.still else ("video", [*CONTAINERS])
    if output.suffix.lower() not in suffixes:
        raise Failure(f"{output}: for a {kind}, the name must end in one of {', '.join(suffixes)}")


def write_still(given: Input, output: Path, element: Gst.Element) -> list[str]:
    with progress("Filtering") as line:
        losses = stills.filter_still(given.contents, given.still[0], output, element)
        line.show(100)
    return losses + ["a second picture in the file is left out" for _ in given.still[1:]]


def write_video(given: Input, output: Path, element: Gst.Element, compare: bool) -> list[str]:
    contents = quicktime.with_whole_tracks(given.contents, output.parent)
    plan = Plan(contents, first_frames(contents, 1)[0], output.suffix)
    transcoder = Transcoder(plan, output, element, compare)
    with progress("Filtering") as line:
        transcoder.run(line)
    filtered = transcoder.filtered
    with progress("Checking"):
        losses = verify(plan, filtered, probe(output))
        print(f" frames: {filtered.frames}, duration: {seconds(filtered.duration)}", end="")
    return plan.losses + losses + transcoder.pipeline.warnings


def write(given: Input, output: Path, element: Gst.Element, compare: bool) -> list[str]:
    """Returns what could not be kept."""
    try:
        if given.still:
            return write_still(given, output, element)
        return write_video(given, output, element, compare)
    except Failure as failure:
        if isinstance(failure, PipelineError):
            print(failure.details, file=sys.stderr)
            if failure.element == "sink":
                raise Failure(f"cannot write the output: {failure}") from failure
        raise Failure(f"cannot filter {given.contents.path}: {failure}") from failure


def run(arguments: argparse.Namespace) -> None:
    output, name, settings = arguments.output, arguments.element, arguments.set
    compare = arguments.before_after is not None
    if compare:
        output = unused_name(arguments.before_after, "before-after", ".mp4")
        if name == "bilateral":
            settings = settings or SAMPLE_SETTINGS
    element = make_filter(name, settings)

    with stderr_in(arguments.log):
        with progress("Reading") as line:
            given = read_input(arguments.input)
            line.show(100)
        output = output or default_output(given)
        try:
            check_output(given, output)
            # On the output's file system, so that the rename is atomic.
            with tempfile.TemporaryDirectory(prefix=".bilateral-", dir=output.parent) as folder:
                partial = Path(folder, "partial" + output.suffix.lower())
                losses = list(dict.fromkeys(write(given, partial, element, compare)))
                partial.replace(output)
        except OSError as error:
            raise Failure(f"cannot write {output}: {error.strerror}") from error

    for loss in losses:
        print(f"demo: warning: {loss}", file=sys.stderr)
    remark = " (left: with noise added; right: filtered)" if compare else ""
    print(f"Wrote {output}{remark}" + (", but see the warnings above" if losses else ""))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--element", choices=ELEMENTS, default="bilateral")
    parser.add_argument("--set", action="append", default=[], metavar="PROPERTY=VALUE")
    parser.add_argument("--before-after", type=Path, metavar="FOLDER")
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("input", type=Path)
    parser.add_argument("output", type=Path, nargs="?")
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        run(parser.parse_args())
    except Failure as failure:
        sys.exit(f"demo: {failure}")
    except KeyboardInterrupt:
        print("demo: interrupted; nothing was written", file=sys.stderr)
        sys.exit(130)


if __name__ == "__main__":
    main()
