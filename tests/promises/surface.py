"""What the code offers today, in the form in which release-*.yaml records a release."""

import argparse
import re
from unittest import mock

from helpers import ROOT

from timechroma.cli.arguments import parse
from timechroma.orchestration.planning.config import schema


def commands():
    """Each command's positional arguments in order, and its flags with their choices."""
    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True) as parsing:
        parsing.return_value = argparse.Namespace(command="list"), []
        parse([])
    top = parsing.call_args.args[0]
    (below,) = (action.choices for action in top._actions if action.dest == "command")
    return {
        name: {
            "positional": [f"{a.metavar}{a.nargs or ''}" for a in parser._get_positional_actions()],
            "flags": {f: list(a.choices or []) for a in parser._actions for f in a.option_strings},
        }
        for name, parser in {"timechroma": top, **below}.items()
    }


def config_keys(rule=None, prefix=""):
    keys = {}
    for key, inner in (rule or schema()).get("properties", {}).items():
        keys |= {prefix + key: inner["type"], **config_keys(inner, f"{prefix}{key}.")}
    return keys


def rules():
    files = [ROOT / "Snakefile", *sorted(ROOT.glob("workflow/rules/**/*.smk"))]
    text = "".join(path.read_text() for path in files)
    return re.findall(r"^(?:rule|use rule \w+ as) (\w+)", text, re.MULTILINE)
