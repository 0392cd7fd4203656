"""Make self-contained HTML pages. Whatever a template is given is escaped."""

import base64
from pathlib import Path
from typing import Any

from timechroma.common.files import PathLike, write_text


def write_page(path: PathLike, template: Path, **content: Any) -> None:
    write_text(path, fill(template, **content))


def fill(template: Path, **content: Any) -> str:
    """Render a template that extends pages.html."""
    import jinja2

    loader = jinja2.FileSystemLoader([template.parent, Path(__file__).parent])
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    return environment.get_template(template.name).render(**content)


def data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
