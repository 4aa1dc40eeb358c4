"""The `volkit` command."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from volkit import __version__
from volkit.errors import InputError, NotebookFailed

# Each command imports what it needs when it runs, so that --help does not wait for pandas.

FILE_HELP = {
    "data": "a whole market table",
    "prices": "daily prices",
    "realized": "daily realized variance",
    "implied": "an implied volatility index",
    "intraday": "intraday bars",
    "returns": "daily returns",
}
FILE_SYNTAX = (
    "FILE may be FILE::COLUMN, followed by any ::option=value, as in "
    "rv.csv::RV::units=daily-variance-fraction or vix.csv::date_order=dmy."
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Exits 2 for a mistake in the input, 1 for a failed notebook, and 130 when interrupted."""
    options = _parser().parse_args(arguments)
    if getattr(options, "offline", False):
        os.environ["VOLKIT_OFFLINE"] = "1"
    _stop_cleanly_on_signals()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a header may have letters that the console lacks
            stream.reconfigure(errors="backslashreplace")
    try:
        options.command(options)
        sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`; Python would meet it again on its way out
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, NotebookFailed) as error:
        print(f"volkit: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt as interrupt:
        with suppress(OSError):  # after a hang-up there is no terminal to write to
            print(f"volkit: {str(interrupt) or 'Interrupted.'}", file=sys.stderr)
        return 130
    return 0


def _stop_cleanly_on_signals() -> None:
    """Each then unwinds like Ctrl-C, which ends the kernels and removes unfinished output."""
    stops = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        stops.append(signal.SIGHUP)

    def interrupt(*_: object) -> None:
        for stop in stops[1:]:  # a closing terminal hangs up twice, which would cut that short
            signal.signal(stop, signal.SIG_IGN)
        raise KeyboardInterrupt

    for stop in stops:
        signal.signal(stop, interrupt)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="volkit", description="Build the book, or run it on your data."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    offline = argparse.ArgumentParser(add_help=False)
    offline.add_argument("--offline", action="store_true", help="download nothing")
    files = argparse.ArgumentParser(add_help=False)
    for name, text in FILE_HELP.items():
        files.add_argument(f"--{name}", metavar="FILE", help=text)

    def add(name: str, text: str, *parents: argparse.ArgumentParser) -> argparse.ArgumentParser:
        epilog = FILE_SYNTAX if files in parents or name == "show" else None
        command = commands.add_parser(
            name, help=text, description=text, parents=parents, epilog=epilog
        )
        command.set_defaults(command=_COMMANDS[name])
        return command

    command = add("build", "build the book", offline)
    command.add_argument(
        "--out", type=Path, default=Path("_build"), metavar="DIR", help="default: _build"
    )
    command.add_argument(
        "--only", action="append", default=[], metavar="NAME", help="execute only this"
    )
    kind = command.add_mutually_exclusive_group()
    kind.add_argument("--record", action="store_true", help="rewrite data/replicated/")
    kind.add_argument("--check", action="store_true", help="compare with data/replicated/")
    kind.add_argument("--recorded", action="store_true", help="from the record: execute nothing")
    kind.add_argument("--sample", action="store_true", help="run the chapters on the sample data")

    command = add("run", "run one chapter", files, offline)
    command.add_argument("name", metavar="NAME", help="a paper, such as shi2019, or horse_race")
    command.add_argument("--out", type=Path, required=True, metavar="DIR")
    command.add_argument("-p", nargs=2, action="append", default=[], metavar=("PARAMETER", "VALUE"))

    command = add("forecast", "forecast the coming day, week and month", files, offline)
    command.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="default: here")
    command.add_argument("--start", metavar="DATE", help="use no data before this day")
    command.add_argument("--end", metavar="DATE", help="forecast from this day, with no later data")
    command.add_argument("--notes", action="store_true", help="say in full how files were read")

    add("show", "say how a file is read").add_argument("file", metavar="FILE[::COLUMN]")
    add("fetch", "download the papers' data", offline)
    command = add("init", "copy the book's sources for editing")
    command.add_argument("folder", type=Path, metavar="DIR")
    command.add_argument("--student", action="store_true", help="leave out the solutions")
    command = add("assign", "make each student's assignment files, and the answers")
    command.add_argument("folder", type=Path, metavar="DIR")
    command.add_argument(
        "--students", type=Path, required=True, metavar="FILE", help="one name on each line"
    )
    command.add_argument(
        "--seed", required=True, metavar="TEXT", help="private, and 12 characters or more"
    )
    return parser


def _files(options: argparse.Namespace) -> dict[str, str]:
    return {
        name: getattr(options, name) for name in FILE_HELP if getattr(options, name) is not None
    }


def _build(options: argparse.Namespace) -> None:
    from volkit.book.build import build

    kind = (options.record, options.check, options.recorded, options.sample)
    print(f"The book: {build(options.out, options.only, *kind)}")


def _run(options: argparse.Namespace) -> None:
    from volkit.book.run import run

    run(options.name, options.out, dict(options.p) | _files(options))


def _forecast(options: argparse.Namespace) -> None:
    from volkit.book.forecast import write_forecast

    notes = {"notes": True} if options.notes else {}
    write_forecast(_files(options), options.out, options.start, options.end, **notes)


def _show(options: argparse.Namespace) -> None:
    from volkit.data.user import describe

    print(*describe(options.file), sep="\n")


def _fetch(_: argparse.Namespace) -> None:
    from volkit.data import sources

    names = list(sources.catalogue())
    if failures := sources.fetch_all(names, lambda name: print(f"  {name}", flush=True)):
        count = f"{len(names) - len(failures)} of {len(names)} files are in {sources.data_folder()}"
        raise InputError(f"{count}.\n{sources.explain(failures)}")
    print(f"All files are in {sources.data_folder()} and have the right hashes.")


def _init(options: argparse.Namespace) -> None:
    from volkit.book.scaffold import init

    print(init(options.folder, options.student))


def _assign(options: argparse.Namespace) -> None:
    from volkit.course.assignments import assign

    print(assign(options.folder, options.students, options.seed))


_COMMANDS = {
    "build": _build,
    "run": _run,
    "forecast": _forecast,
    "show": _show,
    "fetch": _fetch,
    "init": _init,
    "assign": _assign,
}
