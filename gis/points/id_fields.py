"""A guess at the fields by which two layers pair."""

from __future__ import annotations

import re
from itertools import islice, product

from ...job.pairing import id_text, loose_id
from ..compat import plain
from ..vector.features import Features

_SAMPLE = 2000
_ID_LIKE = re.compile(
    r"(^|[_ ])(no|nr|num|pt|gcp)($|[_ .])|id$|name|num[bm]er|point|punkt|label", re.I
)
# Row counters match in any two layers, so they are no evidence.
_COUNTERS = ("fid", "ogc_fid", "objectid", "oid", "gid", "rowid")
_MEASURED = re.compile(
    r"(^|[_ ])([xyzenh]|sd|sigma|east\w*|north\w*|lon\w*|lat\w*|height)($|[_ ])", re.I
)


def guess_id_fields(source: Features, target: Features) -> tuple[str, str]:
    """The two fields whose values pair the most features; empty if pairing by order seems meant."""
    sources, targets = _candidates(source), _candidates(target)

    def merit(names: tuple[str, str]) -> tuple[bool, int, int]:
        ours, theirs = sources[names[0]], targets[names[1]]
        shared = len(ours & theirs)
        named = sum(bool(_ID_LIKE.search(name)) for name in names) + (
            names[0].lower() == names[1].lower()
        )
        return shared >= max(min(len(ours), len(theirs)) / 2, 1), named, shared

    best = max(product(sources, targets), key=merit, default=None)
    return best if best and merit(best)[0] else ("", "")


def _candidates(features: Features) -> dict[str, set[str]]:
    """The values of each field that could name the features."""
    rows = [feature.attributes() for feature in islice(features.read(), _SAMPLE)]
    candidates = {}
    for name, column in zip(features.fields.names(), zip(*rows)):
        values = [plain(value) for value in column]
        fractional = any(isinstance(value, float) and not value.is_integer() for value in values)
        if name.lower() in _COUNTERS or (
            (fractional or _MEASURED.search(name)) and not _ID_LIKE.search(name)
        ):
            continue
        ids = {loose_id(id_text(value)) for value in values} - {""}
        if len(ids) > len(rows) / 2:
            candidates[name] = ids
    return candidates
