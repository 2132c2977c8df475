"""The search for a fit's pairs, from its saved form."""

from __future__ import annotations

from typing import Any

from ...job.search import KINDS, Search
from .values import checked_array, require

_KEY = "search"


def read_search(document: dict[str, Any]) -> Search:
    cell = float(checked_array(document["cell"], (), _KEY))
    cells = checked_array(document["cells"], (len(document["cells"]), 2), _KEY)
    require(document["kind"] in KINDS and cell > 0, _KEY)
    places, pairs = map(int, checked_array([document["places"], document["pairs"]], (2,), _KEY))
    return Search(document["kind"], cell, tuple((int(x), int(y)) for x, y in cells), places, pairs)
