"""Selected features are found in a drawing by their entities' handles."""

from __future__ import annotations

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.notices import Loss


def missing_from_selection(handles: set[str], found: set[str]) -> list[str]:
    if not found:
        raise CoordfitError(
            tr(
                "None of the selected features was found in the drawing, which may have no "
                "handles. Transform all of it, or write another format."
            )
        )
    missing = len(handles - found)
    text = tr("Selected entities that the model space does not hold: {count}.", count=missing)
    return [Loss(text)] if missing else []
