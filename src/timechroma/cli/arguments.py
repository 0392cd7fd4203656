"""Define the command line's grammar and help."""

import argparse
import re
from collections.abc import Sequence
from datetime import datetime

ROW_FORMATS = ("table", "jsonl", "csv")
PLAY_FORMATS = ("tracklist", "cue", "chapters", "labels", "usage", "log")
BENCHMARK_FORMATS = ("baf", "pexeso")
# Each option maps to the formats that it affects, and to the other option whose file it affects.
OPTION_EFFECTS = {
    "station": (("log", "usage"), "report"),
    "clock": (("log",), "report"),
    "min_seconds": (PLAY_FORMATS, "report"),
    "all_positions": ((*ROW_FORMATS, *BENCHMARK_FORMATS), "listen"),
}
ROWS_HELP = """\
One row per copied stretch; no match, no row. tempo 1.2 means that the query is 20% faster,
and a positive pitch_semitones that it is higher. score runs from 0 to 1:
above 0.5 is nearly sure, and less is a faint or very short copy. partial means that only
a part of the song's sound is there, such as its drums or a sample that both use.
Where several versions of a song have rows, choice says which one played."""
OVERVIEW = """\
example:
  timechroma reproduce
  timechroma add my-library ~/Music
  timechroma find my-library mix.mp3 --report mix.html

Exit status: 0 if every file was processed, matched or not; 1 if some file could not be;
2 for wrong usage. Put -- before a file name that begins with a dash."""


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="timechroma",
        description="Find songs in a recording after their pitch, tempo or speed was changed.",
        epilog=OVERVIEW,
        formatter_class=formatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add_command(name: str, summary: str, details: str = "") -> argparse.ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}.\n\n{details}"
        subparser = commands.add_parser(
            name, help=summary, description=description, formatter_class=formatter
        )
        subparser.set_defaults(run="list_songs" if name == "list" else name)
        if name in ("add", "find", "list", "remove", "duplicates", "move", "check", "tag", "serve"):
            subparser.add_argument("library", metavar="LIBRARY", help="the library's folder")
        return subparser

    reproduce = add_command(
        "reproduce",
        "run the paper's experiments",
        "Further arguments are those of ./run: paper, sweep m=36,72, or any of Snakemake's.",
    )
    reproduce.add_argument("--songs", metavar="FOLDER", help="default: Debian's game soundtracks")
    reproduce.add_argument(
        "--out", metavar="FOLDER", default="", help="default: timechroma-results"
    )
    reproduce.allow_abbrev = False

    add = add_command(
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
        "--track",
        type=_whole_number,
        metavar="N",
        help="audio track, from 0 (default: a player's choice)",
    )
    find = add_command("find", "find the library's songs in recordings", ROWS_HELP)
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
    find.add_argument(
        "--only-new",
        metavar="STATE",
        help="skip the files that this state file records as searched for these songs",
    )
    export = add_command("export", "make a tracklist, a log or any other format from saved rows")
    export.add_argument("rows", metavar="ROWS.jsonl", help="what find --format jsonl wrote, or -")
    export.add_argument(
        "--library", metavar="LIBRARY", help="for a report: find originals that have moved"
    )
    export.set_defaults(listen=None, start=0, end=None)
    compare = add_command(
        "compare",
        "find one song in one recording, without a library",
        f"{ROWS_HELP}\n"
        "For two versions of a song, it also gives the stretches in which they differ.",
    )
    compare.add_argument("original", metavar="ORIGINAL", help="the song")
    compare.add_argument("query", metavar="QUERY", help="the recording")
    duplicates = add_command(
        "duplicates",
        "list the library's songs that are copies of each other",
        "It deletes nothing. Without the originals, it can miss copies at another tempo.",
    )
    repeats = add_command(
        "repeats",
        "find what comes again in recordings, without a library",
        "One row per occurrence. A group holds one sound, such as an intro or an advert.",
    )
    repeats.add_argument("audio", nargs="+", metavar="FILE_OR_FOLDER", help="the recordings")
    repeats.add_argument(
        "--shortest", type=_seconds, default=5, metavar="SECONDS", help="default: %(default)s"
    )
    serve = add_command(
        "serve",
        "search from a web page, or over HTTP",
        "It prints its address, with a token that lets you in. It never writes to the library.",
    )
    serve.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    serve.add_argument("--port", type=_port, default=8000, help="default: %(default)s; 0 for any")
    serve.add_argument(
        "--token",
        default="",
        help="what clients must know (default: $TIMECHROMA_TOKEN, or on loopback a random one)",
    )
    serve.add_argument(
        "--queue",
        type=_whole_number,
        default=16,
        metavar="N",
        help="uploads that may wait (default: 16)",
    )
    serve.add_argument(
        "--max-mb",
        dest="megabytes",
        type=_whole_number,
        default=1000,
        metavar="MB",
        help="the largest upload (default: %(default)s)",
    )
    score = add_command(
        "score",
        "hold any system's answers against the truth",
        "Both files are CSV, in the columns of find, of BAF or of Pexeso's toolkit.\n"
        "Rates are in percent, with 95% intervals over songs.",
    )
    score.add_argument("truth", metavar="TRUTH.csv", help="what each query holds")
    score.add_argument("answers", metavar="ANSWERS.csv", help="what the system found")
    score.add_argument("--by", metavar="COLUMN", help="also split by this column of the truth")
    measures = score.add_mutually_exclusive_group()
    measures.add_argument(
        "--measure",
        choices=("precision", "hits", "false-rows", "found"),
        default="precision",
        help="precision, recall and F1 (the default); hit rates by length and mean average "
        "precision; false rows per hour of absent audio; or songs found against false rows",
    )
    measures.add_argument(
        "--curve", action="store_true", help="precision and recall at up to 20 thresholds"
    )
    score.add_argument("--relations", metavar="RELATIONS.csv", help="how the songs are related")
    score.add_argument(
        "--agreement",
        choices=("unanimity", "majority", "single"),
        help="the least that BAF's annotators must agree (default: unanimity)",
    )
    listing = add_command("list", "list a library's songs")
    tag = add_command(
        "tag",
        "give songs the titles, ISRCs and further columns of your catalogue",
        "A line names its song in the column path or isrc. An empty cell changes nothing.",
    )
    tag.add_argument("catalogue", metavar="CATALOGUE.csv", help="as a spreadsheet saves it")
    merge = add_command("merge", "join libraries, without their audio")
    merge.add_argument("target", metavar="TARGET", help="the library to extend, or to create")
    merge.add_argument(
        "sources", nargs="+", metavar="SOURCE", help="libraries that stay as they are"
    )
    merge.add_argument(
        "--replace", action="store_true", help="where they differ on a song, let the later one win"
    )
    remove = add_command("remove", "take songs out of a library")
    remove.add_argument("songs", nargs="+", metavar="SONG", help="a song's path, or a folder")
    move = add_command("move", "mend a library's paths after the music has moved")
    move.add_argument("old", metavar="OLD_FOLDER", help="where the songs were")
    move.add_argument("new", metavar="NEW_FOLDER", help="where they are now")
    check = add_command(
        "check",
        "verify a library, and list the originals that are missing or changed",
        "Without --repair it changes nothing. The exit status is 1 if the library is left damaged, "
        "or if the repair could not save everything.",
    )
    check.add_argument(
        "--repair",
        action="store_true",
        help="keep every undamaged song, list those that are lost, and keep the damaged file",
    )

    for subparser in (find, compare, export, duplicates, repeats, listing, check, score):
        choices = list(ROW_FORMATS)
        if subparser in (find, compare, export):
            choices += [*PLAY_FORMATS, *BENCHMARK_FORMATS]
        if subparser is compare:
            choices.append("differences")
        subparser.add_argument("--format", choices=choices, default="table", help="default: table")
    for subparser in (find, compare, export):
        subparser.add_argument(
            "--station",
            default="",
            metavar="NAME",
            help="the source, in a log, the usage or a report",
        )
        subparser.add_argument(
            "--clock",
            type=_iso_time,
            metavar="TIME",
            help="when the recording began, as 2026-03-01T06:00+01:00, for a log or a report; "
            "several files are taken to follow each other",
        )
        subparser.add_argument(
            "--min-seconds",
            type=_seconds,
            default=0,
            metavar="SECONDS",
            help="leave shorter plays out of a log, the usage, a tracklist and a report",
        )
        subparser.add_argument(
            "--no-paths", action="store_true", help="give the names of files without their folders"
        )
        subparser.add_argument(
            "--report", metavar="FILE.html", help="write a printable report, with evidence"
        )
    for subparser in (find, compare):
        subparser.add_argument(
            "--start",
            type=_seconds,
            default=0,
            metavar="TIME",
            help="search from here, as 90 or 1:30",
        )
        subparser.add_argument("--end", type=_seconds, metavar="TIME", help="search up to here")
        subparser.add_argument(
            "--all-positions",
            action="store_true",
            help="give every place in a song that holds the passage, not only the best",
        )
        subparser.add_argument(
            "--listen",
            metavar="FOLDER",
            help="write a stereo WAV per row: the query left, the changed original right",
        )
        subparser.add_argument(
            "--threshold", type=_score, metavar="SCORE", help="lowest score shown (default: 0.25)"
        )
        subparser.add_argument(
            "--track",
            type=_whole_number,
            metavar="N",
            help="the query's audio track, from 0 (default: all)",
        )
    for subparser in (add, find, duplicates, repeats, serve):
        subparser.add_argument(
            "--threads", type=_thread_count, metavar="N", help="default: all cores"
        )

    arguments, unknown = parser.parse_known_args(argv)
    if unknown and arguments.command != "reproduce":
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    if getattr(arguments, "end", None) is not None and arguments.end <= arguments.start:
        parser.error("--end must be later than --start")
    _refuse_unused_options(arguments, parser)
    arguments.workflow_arguments = unknown
    return arguments


def _refuse_unused_options(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    for name, (formats, file_option) in OPTION_EFFECTS.items():
        if getattr(arguments, name, None) and not (
            arguments.format in formats or getattr(arguments, file_option)
        ):
            parser.error(
                f"--{name.replace('_', '-')} has no effect on --format {arguments.format}; "
                f"it is for --{file_option} and for --format {', '.join(formats)}"
            )
    if arguments.command == "export" and arguments.library and not arguments.report:
        parser.error("--library has no effect without --report")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"timechroma {version('timechroma')}")
        parser.exit()


def _score(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal() or not 0 < float(text) <= 1:
        raise argparse.ArgumentTypeError("must be a number above 0 and at most 1")
    return float(text)


def _seconds(text: str) -> float:
    if not re.fullmatch(r"[0-9]{1,9}(:[0-5]?[0-9]){0,2}(\.[0-9]+)?", text):
        raise argparse.ArgumentTypeError("must be seconds, m:ss or h:mm:ss")
    return sum(float(part) * 60**power for power, part in enumerate(text.split(":")[::-1]))


def _iso_time(text: str) -> datetime:
    try:
        time = datetime.fromisoformat(text)
        is_one_instant = time.timestamp() == time.replace(fold=1).timestamp()
    except (ValueError, OverflowError):
        raise argparse.ArgumentTypeError("must be an ISO time, as 2026-03-01T06:00+01:00") from None
    if not is_one_instant:
        raise argparse.ArgumentTypeError(
            f"{text} is skipped or comes twice when the clocks change; add its offset, as +01:00"
        )
    return time


def _whole_number(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("must be a whole number from 0")
    return int(text)


def _port(text: str) -> int:
    if _whole_number(text) > 65535:
        raise argparse.ArgumentTypeError("must be at most 65535")
    return int(text)


def _thread_count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 1024:
        raise argparse.ArgumentTypeError("must be a whole number from 1 to 1024")
    return int(text)
