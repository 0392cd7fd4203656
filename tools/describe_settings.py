"""Write config/config.yaml and docs/settings.md from the schema. Run it from the root.

The defaults of the section `method` are first copied from `Settings` into the schema. Snakemake
fills in a partial config from the schema's file, so that must hold them too.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import asdict

from timechroma.analysis.settings import Settings
from timechroma.common.files import write_text
from timechroma.orchestration.planning.config import SCHEMA_FILE, Config, schema

CONFIG_HEAD = (
    "# Every setting, with the values of the quick run. Other files give only what differs.\n"
)
PAGE_HEAD = """# Settings

Generated from `workflow/schemas/config.schema.yaml` by `tools/describe_settings.py`.
The defaults are the quick run's. [config/README.md](../config/README.md) says how to change them.

"""
TABLE_HEAD = "| Key | Default | Meaning |\n| --- | --- | --- |\n"


def with_method_defaults(schema_text: str) -> str:
    """Return the schema's text with the defaults of `Settings` in its section `method`."""
    before, heading, section = schema_text.partition("\n  method:\n")
    for key, value in asdict(Settings()).items():
        default_line = rf"^( {{6}}{key}:\n(?: {{8}}.*\n)*? {{8}}default: ).*"
        section, count = re.subn(default_line, rf"\g<1>{value}", section, count=1, flags=re.M)
        if not count:
            raise SystemExit(f"{SCHEMA_FILE}: add method.{key}, with a line for its default")
    return before + heading + section


def is_section(rule: Config) -> bool:
    return any("default" in inner for inner in rule.get("properties", {}).values())


def config_lines(rule: Config, indent: str = "") -> Iterator[str]:
    for key, inner in rule["properties"].items():
        gap = "\n" if not indent else ""
        yield f"{gap}{indent}# {inner['description']}\n"
        if is_section(inner):
            yield f"{indent}{key}:\n"
            yield from config_lines(inner, indent + "  ")
        elif isinstance(inner["default"], dict) and inner["default"]:
            yield f"{indent}{key}:\n"
            yield from (f"{indent}  {name}: {why}\n" for name, why in inner["default"].items())
        else:
            yield f"{indent}{key}: {json.dumps(inner['default'])}\n"


def page_lines(rule: Config) -> Iterator[str]:
    yield TABLE_HEAD
    for key, inner in rule["properties"].items():
        if not is_section(inner):
            value = inner["default"]
            default_text = "see config.yaml" if key == "exclude" else f"`{json.dumps(value)}`"
            limits = [f"{word} {inner[word]}" for word in ("minimum", "maximum") if word in inner]
            note = f" ({', '.join(limits)})" if limits else ""
            yield f"| `{key}` | {default_text} | {inner['description']}{note} |\n"
    for key, inner in rule["properties"].items():
        if is_section(inner):
            yield f"\n## `{key}`\n\n{inner['description']}\n\n"
            yield from page_lines(inner)


def generated() -> dict[str, str]:
    return {
        "config/config.yaml": CONFIG_HEAD + "".join(config_lines(schema())),
        "docs/settings.md": PAGE_HEAD + "".join(page_lines(schema())),
    }


if __name__ == "__main__":
    write_text(SCHEMA_FILE, with_method_defaults(SCHEMA_FILE.read_text(encoding="utf-8")))
    for path, text in generated().items():
        write_text(path, text)
