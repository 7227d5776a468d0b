"""The work behind scripts/demo: checks the request and writes the output whole or not at all."""

import argparse
import itertools
import signal
import sys
import tempfile
from pathlib import Path

from transcode import CONTAINERS, Failure, Transcoder, make_filter

# Suits the noise that the before-and-after clip gets.
SAMPLE_SETTINGS = ["sigma-spatial=3", "sigma-range=24"]


def unused_name(folder: Path, stem: str) -> Path:
    suffixes = itertools.chain([""], (f"-{n}" for n in itertools.count(2)))
    paths = (folder / f"{stem}{suffix}.mp4" for suffix in suffixes)
    return next(path for path in paths if not path.exists() and not path.is_symlink())


def check_output(source: Path, output: Path) -> None:
    if output.exists() and output.samefile(source):
        raise Failure(f"{output} is the input; choose another output")
    if output.exists() and not output.is_file():
        raise Failure(f"{output}: not a regular file")
    if output.suffix.lower() not in CONTAINERS:
        raise Failure(f"{output}: the name must end in one of {', '.join(CONTAINERS)}")


def run(arguments: argparse.Namespace) -> None:
    source, output, settings = arguments.input, arguments.output, arguments.set
    compare = arguments.before_after is not None
    if compare:
        output = unused_name(arguments.before_after, "before-after")
        settings = settings or SAMPLE_SETTINGS
    elif output is None:
        output = unused_name(Path(), f"{source.stem}-bilateral")
    check_output(source, output)
    element = make_filter(settings)

    try:
        # On the output's file system, so that the rename is atomic.
        with tempfile.TemporaryDirectory(prefix=".bilateral-", dir=output.parent) as folder:
            partial = Path(folder, "partial" + output.suffix.lower())
            Transcoder(source, partial, element, compare).run()
            partial.replace(output)
    except OSError as error:
        raise Failure(f"cannot write {output}: {error.strerror}") from error
    print(f"Wrote {output}" + (" (left: with noise added; right: filtered)" if compare else ""))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--set", action="append", default=[], metavar="PROPERTY=VALUE")
    parser.add_argument("--before-after", type=Path, metavar="FOLDER")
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
