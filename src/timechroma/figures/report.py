"""A run's reports, each as Markdown and as one page that needs no other file."""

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
from timechroma.experiments.scoring.tables import markdown, read_table
from timechroma.figures import names
from timechroma.figures.contents import REPORTS
from timechroma.figures.quotes import Quotes, robustness_songs


def has_report(group: str, tables: Path) -> bool:
    """Whether the tables are all there, and not of an earlier release, which measured less."""
    quoted = (tables / f"{name}.csv" for name in REPORTS[group][1])
    if not all(path.exists() for path in (*quoted, tables / "run.json")):
        return False
    return "snippets" in read_json(tables / "run.json").get("songs_used", ())


def write_report(
    group: str, figures: Mapping[str, Mapping[str, Any]], tables: Path, out: Path
) -> None:
    """Write a group's report into `out`, from the files in `tables` and in out/figures."""
    stem, quoted = REPORTS[group]
    run, data = (
        read_json(tables / "run.json"),
        {name: read_table(tables / f"{name}.csv") for name in quoted},
    )
    here = Path(__file__).parent
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(here),
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
        finalize=_as_markdown,
    )
    text = environment.get_template(f"report.{group}.jinja").render(
        run=run,
        tables=data,
        quote=Quotes(data),
        figures=figures,
        names=names,
        robustness_songs=robustness_songs,
    )
    write_text(out / f"{stem}.md", text)
    title, _, body = text.partition("\n")
    html = re.sub(
        r'(?<=<img src=")figures/\w+\.png',
        lambda found: data_url((out / found[0]).read_bytes(), "image/png"),
        MarkdownIt("js-default").render(body),
    )
    html = html.replace("<table>", '<div class="scroll"><table>').replace(
        "</table>", "</table></div>"
    )
    with (tables / "songs.csv").open(encoding="utf-8", newline="") as file:
        songs = sorted(csv.DictReader(file), key=lambda song: song["title"])
    settings = yaml.safe_dump(run["config"], sort_keys=False, default_flow_style=None)
    write_page(
        out / f"{stem}.html",
        here / "report.html",
        title=title.removeprefix("# "),
        body=html,
        run=run,
        settings=settings,
        songs=songs,
    )


def _as_markdown(value: object) -> str:
    """Whatever a template prints stays text, and a data frame becomes a table."""
    if isinstance(value, pd.DataFrame):
        return markdown(value.rename(columns=_escape).fillna("").map(_escape)).rstrip()
    return _escape(value)


def _escape(value: object) -> str:
    return re.sub(r"([\\`*\[\]<>&~$]|\b_|_\b)", r"\\\1", " ".join(str(value).split()))
