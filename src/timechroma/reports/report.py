"""A run's reports, each page as Markdown and as HTML that needs no other file."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import yaml
from markdown_it import MarkdownIt

from timechroma.common.files import read_json, write_text
from timechroma.common.pages import data_url, write_page
from timechroma.figures.footers import robustness_songs
from timechroma.figures.names import counted
from timechroma.reports import cells
from timechroma.reports.advice import Advice
from timechroma.reports.blind import BlindStandings
from timechroma.reports.contents import REPORTS, is_blind, quoted_tables
from timechroma.reports.controls import Controls
from timechroma.reports.quotes import Quotes
from timechroma.reports.standings import Standings
from timechroma.scoring.tables import markdown, read_table
from timechroma.scoring.uncertainty import MIN_SONGS

HERE = Path(__file__).parent
# A page's stem: its template, and what it quotes from.
PAGES = {
    "report": ("front", Quotes),
    "readings": ("readings", Controls),
    "sweep": ("sweep", Advice),
    "testbed": ("testbed", Standings),
    "blind": ("blind", BlindStandings),
}


class Code(str):
    """Text that stands between backticks, where Markdown takes no escapes."""


def has_report(group: str, tables: Path) -> bool:
    """Say whether the folder `tables` has all that a group's report quotes."""
    names = [*(f"{name}.csv" for name in REPORTS[group].tables), "run.json"]
    return all((tables / name).exists() for name in names)


def write_report(
    group: str, figures: Mapping[str, Mapping[str, Any]], tables: Path, out: Path
) -> None:
    """Write a group's pages into `out`, from the files in `tables` and in out/figures."""
    run = read_json(tables / "run.json")
    paths = {
        name: tables / f"{name}.csv" for name in (*quoted_tables(group, run["config"]), "systems")
    }
    data = {name: read_table(path) for name, path in paths.items() if path.exists()}
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(HERE),
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
        finalize=_as_markdown,
    )
    environment.globals |= {
        "span": cells.span,
        "robustness_songs": robustness_songs,
        "fewest_songs": MIN_SONGS,
    }
    environment.filters |= {
        "number": cells.number,
        "listed": cells.listed,
        "counted": counted,
        "first_clause": lambda text: re.split(r"[.,:] ", text)[0],
        "code": lambda text: Code(" ".join(text.replace("`", "'").split())),
        "markup": Code,  # A template's own text is Markdown already.
        "short_commit": lambda commit: re.sub(r"(?<=^\w{7})\w+", "", commit),
    }
    for stem in REPORTS[group].pages:
        template, quotes = PAGES[
            "blind" if group == "testbed" and is_blind(run["config"]) else stem
        ]
        text = environment.get_template(f"report.{template}.jinja").render(
            run=run, tables=data, quote=quotes(data, run), figures=figures
        )
        write_text(out / f"{stem}.md", text)
        _write_html(out / f"{stem}.html", text, run, tables)


def _write_html(path: Path, text: str, run: Mapping[str, Any], tables: Path) -> None:
    title, _, body = text.partition("\n")
    html = re.sub(
        r'(?<=<img src=")figures/\w+\.png',
        lambda match: data_url((path.parent / match[0]).read_bytes(), "image/png"),
        MarkdownIt("js-default").render(body),
    )
    html = re.sub(
        r"<h2>([\w ]+)</h2>",
        lambda match: f'<h2 id="{match[1].lower().replace(" ", "-")}">{match[1]}</h2>',
        html.replace('href="readings.md', 'href="readings.html'),
    )
    html = html.replace("<table>", '<div class="scroll"><table>')
    with (tables / "songs.csv").open(encoding="utf-8", newline="") as file:
        songs = sorted(csv.DictReader(file), key=lambda song: song["title"])
    write_page(
        path,
        HERE / "report.html",
        title=title.removeprefix("# "),
        body=html.replace("</table>", "</table></div>"),
        run=run,
        settings=yaml.safe_dump(run["config"], sort_keys=False, default_flow_style=None),
        songs=songs,
    )


def _as_markdown(value: object) -> str:
    """Whatever a template prints stays text, and a data frame becomes a table."""
    if isinstance(value, pd.DataFrame):
        return markdown(value.rename(columns=_escape).fillna("").map(_escape)).rstrip()
    return value if isinstance(value, Code) else _escape(value)


def _escape(value: object) -> str:
    return re.sub(r"([\\`*\[\]<>&~$]|\b_|_\b)", r"\\\1", " ".join(str(value).split()))
