"""Read config files as people save them, and check them before any job runs."""

import codecs
import difflib
import math
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from timechroma.analysis.settings import SYMBOLS, Settings
from timechroma.common.files import PathLike
from timechroma.common.names import printable
from timechroma.errors import SettingsError
from timechroma.orchestration.planning.paths import IS_PATH, from_home, quote_paths, typed_paths

Config = dict[str, Any]

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the workflow inside the package; a checkout has it at its root.
WORKFLOW_ROOT = _PACKAGE / "pipeline" if (_PACKAGE / "pipeline").is_dir() else _PACKAGE.parents[1]
SCHEMA_FILE = WORKFLOW_ROOT / "workflow/schemas/config.schema.yaml"
SWEEPS = ("sweep", "vary")
MAX_CONFIG_BYTES = 1 << 20
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class _TextLoader(yaml.BaseLoader):
    """This loader leaves every value as text, and refuses a key that is given twice."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict:
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise SettingsError(f"the key in line {key.start_mark.line + 1} must be a name")
            if (name := SYMBOLS.get(key.value, key.value)) in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"{key.value} is given twice", problem_mark=key.start_mark
                )
            seen.add(name)
        return super().construct_mapping(node, deep)


@cache
def schema() -> Config:
    """Load the schema, and let a sweep and a variant take the keys of `method`."""
    loaded = yaml.load(SCHEMA_FILE.read_bytes(), yaml.CSafeLoader)
    sections = loaded["properties"]
    # Attacked audio is stored at one rate for all variants.
    keys = {k: rule for k, rule in sections["method"]["properties"].items() if k != "sample_rate"}
    for name in SWEEPS:
        sections[name]["properties"] = {k: {"type": "array", "items": keys[k]} for k in keys}
    sections["variants"]["additionalProperties"]["properties"] |= keys
    return loaded


def read_config(path: PathLike) -> Config:
    """Read one file's settings, typed by the schema. Errors name the file."""
    try:
        with open(from_home(os.fspath(path)), "rb") as file:
            raw = file.read(MAX_CONFIG_BYTES + 1)
        if len(raw) > MAX_CONFIG_BYTES:
            raise SettingsError(f"larger than the limit of {MAX_CONFIG_BYTES} bytes")
        marked = (name for mark, name in BYTE_ORDER_MARKS.items() if raw.startswith(mark))
        text = raw.decode(next(marked, "utf-8-sig"))
        if "\0" in text:
            raise SettingsError("holds zero bytes, as UTF-16 without a mark does; save it as UTF-8")
        return typed(yaml.load(quote_paths(text), _TextLoader) or {})
    except OSError as error:
        raise SettingsError(f"{printable(path)}: {error.strerror}") from error
    except RecursionError:
        raise SettingsError(f"{printable(path)}: nested too deeply to be a config") from None
    except UnicodeError as error:
        raise SettingsError(f"{printable(path)}: not UTF-8 ({error}); save it as UTF-8") from error
    except yaml.MarkedYAMLError as error:
        raise SettingsError(f"{printable(path)}: {_in_one_line(error, text)}") from error
    except (yaml.YAMLError, SettingsError) as error:
        raise SettingsError(f"{printable(path)}: {error}") from error


def _in_one_line(error: yaml.MarkedYAMLError, text: str) -> str:
    place = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
    hint = "; replace the file's no-break spaces with plain ones" if "\u00a0" in text else ""
    return f"{place}{error.problem}{hint}"


def typed(value: Any, rule: Config | None = None, key: str = "") -> Any:
    """Give text the type that the schema asks for, and the paper's symbols their names.

    Snakemake hands over the nested values of --config as text, which its validation would refuse.
    """
    rule = rule or schema()
    kind = rule["type"]
    if value in (None, "", "~", "null") and kind in ("object", "array", "string"):
        return {"object": {}, "array": [], "string": ""}[kind]
    if kind == "object":
        return _typed_mapping(value, rule, key)
    if kind == "array":
        items = value if isinstance(value, list) else [value]
        return [typed(item, rule["items"], key) for item in items]
    if isinstance(value, dict | list):
        raise SettingsError(f"{key} takes a single value")
    if kind == "string":
        return from_home(str(value)) if IS_PATH.fullmatch(key) else str(value)
    if kind == "boolean":
        if str(value).lower() not in BOOLEANS:
            raise SettingsError(f"{key} must be true or false, not {value!r}")
        return BOOLEANS[str(value).lower()]
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number) or (kind == "integer" and not number.is_integer()):
        wanted = "a whole number" if kind == "integer" else "a number such as 0.5"
        raise SettingsError(f"{key} must be {wanted}, not {value!r}")
    return int(number) if kind == "integer" else number


def _typed_mapping(value: Any, rule: Config, key: str) -> Config:
    if not isinstance(value, dict):
        raise SettingsError(f"{key or 'the config'} must hold lines of the form key: value")
    known = rule.get("properties", {})
    result = {}
    for written, item in value.items():
        name = SYMBOLS[written] if SYMBOLS.get(written) in known else written
        path = f"{key}.{written}" if key else str(written)
        inner = known.get(name) if known else rule.get("additionalProperties")
        if name == "sample_rate" and name not in known and "overlap" in known:
            raise SettingsError(f"{path} cannot vary, because all methods get the same audio")
        if not isinstance(inner, dict):
            close = difflib.get_close_matches(str(name), known, 1)
            hint = f"did you mean {close[0]}?" if close else f"known: {', '.join(known)}"
            raise SettingsError(f"unknown key {path}; {hint}")
        # After a merge by Snakemake, a symbol follows the name that it overrides.
        result[name] = typed(item, inner, path)
    return result


def merge(base: Config, changes: Config) -> Config:
    """Merge two configs by sections. A sweep is replaced whole, so that its grid can shrink."""
    merged = dict(base)
    for key, value in changes.items():
        is_section = isinstance(value, dict) and key not in SWEEPS
        merged[key] = merge(base.get(key, {}), value) if is_section else value
    return merged


def schema_defaults(rule: Config | None = None) -> Any:
    """Return the config that the defaults of the schema make."""
    rule = rule or schema()
    if rule.get("default", {}) != {} or "properties" not in rule:
        return typed(rule["default"], rule)
    return {
        k: schema_defaults(inner) for k, inner in rule["properties"].items() if "default" in inner
    }


def parse_assignments(words: Iterable[str]) -> Config:
    """Read the KEY=VALUE words of --config. A path is taken as it was typed, and not as YAML."""
    config: Config = {}
    for word in words:
        key, _, value = word.partition("=")
        try:
            assigned = typed(typed_paths([word]) or {key: yaml.load(value, _TextLoader)})
        except yaml.YAMLError as error:
            raise SettingsError(f"--config {printable(word)} is not valid YAML") from error
        config = merge(config, assigned)
    return config


def typed_changes(changes: Mapping[str, Any], place: str) -> Config:
    """Type the keys of `method` in which a variant differs. Errors name `place`."""
    return typed(dict(changes), schema()["properties"]["variants"]["additionalProperties"], place)


def check_method(settings: Mapping[str, Any], place: str) -> None:
    """Refuse settings of the method that pass a limit. Errors name `place`."""
    from jsonschema import Draft202012Validator

    for error in Draft202012Validator(schema()["properties"]["method"]).iter_errors(settings):
        raise SettingsError(f"{place}: {_described(error)}")
    try:
        Settings(**settings)
    except SettingsError as error:
        raise SettingsError(f"{place}: {error}") from error


@contextmanager
def config_errors() -> Iterator[None]:
    """End the run with one line that names the key. Snakemake would print the schema."""
    from jsonschema import ValidationError

    try:
        yield
    except Exception as error:
        if isinstance(error.__context__, ValidationError):
            error = SettingsError(_described(error.__context__))
        elif not isinstance(error, SettingsError):
            raise
        print(f"Config error: {error}", file=sys.stderr)
        sys.exit(2)


def _described(error: Any) -> str:
    key = ".".join(part for part in error.absolute_path if isinstance(part, str))
    return f"{key}: {error.message}"
