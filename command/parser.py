"""All commands under one name."""

from __future__ import annotations

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from typing import Any

from ..formats.resources import version
from . import apply, export, fit, match

_COMMANDS = {"fit": fit, "match": match, "apply": apply, "export": export}


def parser() -> ArgumentParser:
    def described(text: str, examples: str) -> dict[str, Any]:
        return {
            "description": text,
            "epilog": f"examples:\n{examples}",
            "formatter_class": RawDescriptionHelpFormatter,
            "allow_abbrev": False,  # or a new flag could break a script
        }

    about = "Fit a coordinate transformation to control points, and apply it."
    examples = "".join(module.EXAMPLES for module in _COMMANDS.values())
    whole = ArgumentParser("coordfit", **described(about, examples))
    whole.add_argument("--version", action="version", version=f"coordfit {version()}")
    commands = whole.add_subparsers(required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        text = module.SUMMARY
        command = commands.add_parser(name, help=text, **described(text, module.EXAMPLES))
        command.set_defaults(run=module.run)
        module.add_arguments(command)
    return whole
