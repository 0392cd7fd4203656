"""The command line's grammar and help."""

import argparse
from collections.abc import Sequence

ROWS = """\
One row per copied stretch; no match, no row. Times are in seconds. tempo 1.2 means that the
query is 20% faster, and a positive pitch_semitones that it is higher. score runs from 0 to 1:
above 0.5 is nearly sure, and less is a disturbed copy or a song that shares material."""
OVERVIEW = """\
example:
  timechroma add my-library ~/Music
  timechroma find my-library mix.mp3 --report mix.html

Exit status: 0 if every file was processed, matched or not; 1 if some file could not be;
2 for wrong usage. Put -- before a file name that begins with a dash."""


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    plain = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="timechroma",
        description="Find songs in a recording after their pitch, tempo or speed was changed.",
        epilog=OVERVIEW,
        formatter_class=plain,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, more: str = "") -> argparse.ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}.\n\n{more}"
        sub = commands.add_parser(
            name, help=summary, description=description, formatter_class=plain
        )
        sub.set_defaults(run="list_songs" if name == "list" else name)
        if name in ("add", "find", "list", "remove"):
            sub.add_argument("library", metavar="LIBRARY", help="the library's folder")
        return sub

    add = command(
        "add",
        "create or extend a library",
        "Known files are skipped and changed ones replaced. If stopped, run it again to finish.",
    )
    add.add_argument("audio", nargs="+", metavar="AUDIO_OR_FOLDER", help="songs, or their folders")
    add.add_argument(
        "--exclude",
        action="append",
        default=[],
        metavar="PATTERN",
        help="skip files and folders that match, such as '*.m4b'; may be repeated",
    )
    add.add_argument(
        "--prune", action="store_true", help="drop the songs that are gone from these folders"
    )
    add.add_argument(
        "--track", type=_track, metavar="N", help="audio track, from 0 (default: a player's choice)"
    )
    find = command("find", "find the library's songs in recordings", ROWS)
    find.add_argument("queries", nargs="+", metavar="QUERY", help="recordings, or their folders")
    compare = command("compare", "find one song in one recording, without a library", ROWS)
    compare.add_argument("original", metavar="ORIGINAL", help="the song")
    compare.add_argument("query", metavar="QUERY", help="the recording")
    listing = command("list", "list a library's songs")
    remove = command("remove", "take songs out of a library")
    remove.add_argument("songs", nargs="+", metavar="SONG", help="a song's path, or a folder")

    for sub in (find, compare, listing):
        sub.add_argument(
            "--format", choices=("table", "jsonl", "csv"), default="table", help="default: table"
        )
    for sub in (find, compare):
        sub.add_argument(
            "--report", metavar="FILE.html", help="write a page with a timeline, images and sound"
        )
        sub.add_argument(
            "--listen",
            metavar="FOLDER",
            help="write a stereo WAV per row: the query left, the changed original right",
        )
        sub.add_argument(
            "--threshold", type=_share, metavar="SCORE", help="lowest score shown (default: 0.25)"
        )
        sub.add_argument(
            "--track",
            type=_track,
            metavar="N",
            help="the query's audio track, from 0 (default: all)",
        )
    for sub in (add, find):
        sub.add_argument("--threads", type=_count, metavar="N", help="default: all cores")

    # --t was short for these before --track came.
    add.add_argument("--t", dest="threads", type=_count, help=argparse.SUPPRESS)
    compare.add_argument("--t", dest="threshold", type=_share, help=argparse.SUPPRESS)

    reproduce = command(
        "reproduce",
        "run the paper's experiments",
        "Further arguments are those of ./run: paper, sweep m=36,72, or any of Snakemake's.",
    )
    reproduce.add_argument("--songs", metavar="FOLDER", help="default: Debian's game soundtracks")
    reproduce.add_argument(
        "--out", metavar="FOLDER", default="timechroma-results", help="default: %(default)s"
    )
    reproduce.allow_abbrev = False

    arguments, rest = parser.parse_known_args(argv)
    if rest and arguments.command != "reproduce":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    arguments.rest = rest
    return arguments


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"timechroma {version('timechroma')}")
        parser.exit()


def _share(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal() or not 0 < float(text) <= 1:
        raise argparse.ArgumentTypeError("must be a number above 0 and at most 1")
    return float(text)


def _track(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("must be a whole number from 0")
    return int(text)


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 1024:
        raise argparse.ArgumentTypeError("must be a whole number from 1 to 1024")
    return int(text)
