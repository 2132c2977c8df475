"""The part of a saved fit that holds the global model, and how well that is known."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.curved.transformation import CurvedTransformation, GlobalTransformation
from ...core.models import CURVED_MODELS
from ...core.quality.uncertainty import CurvedUncertainty, Uncertainty
from ...core.transformation import AffineTransformation
from .values import checked_array, require


def trend_document(trend: GlobalTransformation) -> dict[str, Any]:
    """A curved model has no `matrix`, lest a reader take that for the whole of it."""
    if isinstance(trend, AffineTransformation):
        return {"matrix": trend.matrix, "translation": trend.translation}
    return {
        "curve": {"origin": trend.origin, "unit": trend.unit, "coefficients": trend.coefficients}
    }


def read_trend(document: dict[str, Any]) -> GlobalTransformation:
    if document["model"] not in CURVED_MODELS:
        return AffineTransformation(document["matrix"], document["translation"])
    curve = document["curve"]
    unit = float(checked_array(curve["unit"], (), "unit"))
    return CurvedTransformation(document["model"], curve["origin"], unit, curve["coefficients"])


def read_uncertainty(document: dict[str, Any], trend: GlobalTransformation) -> Uncertainty | None:
    saved, d = document["uncertainty"], trend.dimension
    if saved is None:
        return None
    redundancy = document["redundancy"]
    require(isinstance(redundancy, int) and 0 < redundancy < 2**53, "redundancy")
    origin = checked_array(saved["origin"], (d,), "uncertainty")
    size = trend.form.size if isinstance(trend, CurvedTransformation) else d * d + d
    root = checked_array(saved["root"], (size, *np.shape(saved["root"])[-1:]), "uncertainty")
    if isinstance(trend, CurvedTransformation):
        return CurvedUncertainty(origin, root, redundancy, trend)
    return Uncertainty(origin, root, redundancy)
