"""Names for outputs, which do not collide."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import count

from ..core.text import tr


def free_name(wanted: str, taken: Iterable[str]) -> str:
    """`wanted`, or else `wanted_2`, `wanted_3` … Letter case makes no difference."""
    used = {name.lower() for name in taken}
    options = (wanted if number == 1 else f"{wanted}_{number}" for number in count(1))
    return next(option for option in options if option.lower() not in used)


def file_stem(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name).strip("_")[:100] or "layer"


def output_title(name: str) -> str:
    return tr("{name} (transformed)", name=name)
