"""`coordfit export`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..core.helmert import CONVENTIONS
from ..formats.exports import export, exports
from ..formats.saved.record import open_fit
from .console import say, warn

SUMMARY = "print a saved fit for another program"
EXAMPLES = """\
  coordfit export fit.json --as proj
  coordfit export fit.json --as postgis --inverse
  coordfit export fit.json --as tinshift > triangles.json
"""


def add_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("fit", type=Path, metavar="FIT.json")
    add("--as", dest="kind", choices=exports(), required=True)
    add("--inverse", action="store_true", help="from target to source")
    add("--convention", choices=CONVENTIONS, default=CONVENTIONS[0], help="of 3D rotations")


def run(given: Namespace) -> None:
    exported = export(open_fit(given.fit), given.kind, given.inverse, given.convention)
    sys.stdout.write(exported.text)
    say(filter(None, [exported.statement]))
    warn(exported.warnings)
