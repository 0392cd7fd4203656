"""The command line's grammar and help."""

import argparse
import re
from collections.abc import Sequence

ROW_FORMATS = ("table", "jsonl", "csv")
PLAY_FORMATS = ("tracklist", "cue", "chapters", "labels", "usage")
ROWS = """\
One row per copied stretch; no match, no row. tempo 1.2 means that the query is 20% faster,
and a positive pitch_semitones that it is higher. score runs from 0 to 1:
above 0.5 is nearly sure, and less is a faint or very short copy. partial means that only
a part of the song's sound is there, such as its drums or a sample that both use."""
OVERVIEW = """\
example:
  timechroma reproduce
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
        if name in ("add", "find", "list", "remove", "duplicates", "move", "check"):
            sub.add_argument("library", metavar="LIBRARY", help="the library's folder")
        return sub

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
    find.add_argument(
        "queries", nargs="+", metavar="QUERY", help="recordings, their folders, or - for a stream"
    )
    find.add_argument(
        "--live", action="store_true", help="in a stream, also announce each song as it starts"
    )
    find.add_argument(
        "--effort",
        choices=("quick", "normal", "thorough"),
        default="normal",
        help="quick finds only clear copies; thorough can find more faint ones in a library of "
        "thousands of songs, and is far slower there (default: normal)",
    )
    compare = command("compare", "find one song in one recording, without a library", ROWS)
    compare.add_argument("original", metavar="ORIGINAL", help="the song")
    compare.add_argument("query", metavar="QUERY", help="the recording")
    duplicates = command(
        "duplicates",
        "list the library's songs that are copies of each other",
        "It deletes nothing. Without the originals, it can miss copies at another tempo.",
    )
    repeats = command(
        "repeats",
        "find what comes again in recordings, without a library",
        "One row per occurrence. A group holds one sound, such as an intro or an advert.",
    )
    repeats.add_argument("audio", nargs="+", metavar="FILE_OR_FOLDER", help="the recordings")
    repeats.add_argument(
        "--shortest", type=_time, default=5, metavar="SECONDS", help="default: %(default)s"
    )
    listing = command("list", "list a library's songs")
    remove = command("remove", "take songs out of a library")
    remove.add_argument("songs", nargs="+", metavar="SONG", help="a song's path, or a folder")
    move = command("move", "mend a library's paths after the music has moved")
    move.add_argument("old", metavar="OLD_FOLDER", help="where the songs were")
    move.add_argument("new", metavar="NEW_FOLDER", help="where they are now")
    check = command(
        "check",
        "verify a library, and list the originals that are missing or changed",
        "Without --repair it changes nothing. The exit status is 1 if the library is left damaged.",
    )
    check.add_argument(
        "--repair",
        action="store_true",
        help="keep every sound song, list those that are lost, and keep the damaged file",
    )

    for sub in (find, compare, duplicates, repeats, listing, check):
        choices = [*ROW_FORMATS, *(PLAY_FORMATS if sub in (find, compare) else ())]
        sub.add_argument("--format", choices=choices, default="table", help="default: table")
    for sub in (find, compare):
        sub.add_argument(
            "--start", type=_time, default=0, metavar="TIME", help="search from here, as 90 or 1:30"
        )
        sub.add_argument("--end", type=_time, metavar="TIME", help="search up to here")
        sub.add_argument(
            "--all-positions",
            action="store_true",
            help="give every place in a song that holds the passage, not only the best",
        )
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
    for sub in (add, find, duplicates, repeats):
        sub.add_argument("--threads", type=_count, metavar="N", help="default: all cores")

    # These were short for one flag alone before others came.
    find.add_argument("--l", "--li", dest="listen", help=argparse.SUPPRESS)
    find.add_argument("--e", dest="end", type=_time, help=argparse.SUPPRESS)
    add.add_argument("--t", dest="threads", type=_count, help=argparse.SUPPRESS)
    compare.add_argument("--t", dest="threshold", type=_share, help=argparse.SUPPRESS)

    arguments, rest = parser.parse_known_args(argv)
    if rest and arguments.command != "reproduce":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if getattr(arguments, "end", None) is not None and arguments.end <= arguments.start:
        parser.error("--end must be later than --start")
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


def _time(text: str) -> float:
    if not re.fullmatch(r"[0-9]{1,9}(:[0-5]?[0-9]){0,2}(\.[0-9]+)?", text):
        raise argparse.ArgumentTypeError("must be seconds, m:ss or h:mm:ss")
    return sum(float(part) * 60**power for power, part in enumerate(text.split(":")[::-1]))


def _track(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("must be a whole number from 0")
    return int(text)


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 1024:
        raise argparse.ArgumentTypeError("must be a whole number from 1 to 1024")
    return int(text)
