"""LAS stores a coordinate as an integer, with a scale and an offset for each axis."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.digits import exact
from ....core.text import listing, tr
from ....job.notices import Loss
from ....job.route import Route

_REACH = 2**31 - 2  # of the integers


def steps_at(place: np.ndarray, scales: np.ndarray, route: Route) -> np.ndarray:
    """What the input's resolution amounts to, along each axis of the output."""
    many = 1000  # a single step could drown in rounding
    probes = route(place + np.vstack([np.zeros(len(place)), np.diag(many * scales)]))
    return np.linalg.norm(probes[1:] - probes[0], axis=0) / many


def set_grid(header: Any, ends: np.ndarray, steps: np.ndarray) -> list[str]:
    """Offsets in the middle, and a decimal more than before: turned points fall between steps."""
    low, high = ends.min(axis=0), ends.max(axis=0)
    offsets = np.round((low + high) / 2)
    reach = np.maximum(high - offsets, offsets - low)
    wanted = np.round(np.log10(np.maximum(steps, 1e-15))) - 1
    possible = np.ceil(np.log10(np.maximum(reach / _REACH, 1e-15)))
    scales = np.array([float(f"1e{power:.0f}") for power in np.maximum(wanted, possible)])
    header.offsets = np.append(offsets, header.offsets[len(offsets) :])
    header.scales = np.append(scales, header.scales[len(scales) :])
    coarse = [
        f"{exact(scale)} ({axis})"
        for axis, scale, step in zip("xyz", scales, steps)
        if scale > 1.5 * step
    ]
    text = tr(
        "The cloud is too large for LAS at its former resolution, and is stored in steps of "
        "{steps}. Transform it in tiles to keep more.",
        steps=listing(coarse),
    )
    return [Loss(text)] if coarse else []
