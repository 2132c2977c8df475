"""What is said alike of vector layers and rasters."""

from __future__ import annotations

from ..core.text import tr
from ..job.crs.properties import crs_title


def crs_notice(own: str | None, expected: str | None, reprojected: bool) -> str:
    """How an input's coordinates were read; empty if it is in the control points' CRS."""
    if own is None:
        return tr("It has no CRS, so its coordinates were taken as they stand.")
    if expected is None:
        return tr("The control points have no CRS, so its coordinates were taken as they stand.")
    if not reprojected:
        return ""
    return tr(
        "It was first reprojected from {own} to {expected}, the CRS of the control points.",
        own=crs_title(own),
        expected=crs_title(expected),
    )
