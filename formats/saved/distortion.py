"""The part of a saved fit that holds the local distortion."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from ...core.curved.transformation import GlobalTransformation
from ...core.local.averaging import Term
from ...core.local.bend import Bend, MeanBend, SingleBend
from ...core.local.collocation import MOST_POINTS
from ...core.local.pins import Pins
from ...core.local.signal import FUNCTIONS, Signal
from ...core.local.sites import Sites
from ...core.local.transformation import LocalTransformation
from .values import checked_array, require

_MOST_TERMS = 100


def distortion_document(local: LocalTransformation) -> dict[str, Any]:
    return {
        "leave_one_out_rmse": local.leave_one_out_rmse,
        "bend": local.bend and asdict(local.bend),
        "pins": local.pins and asdict(local.pins),
    }


def read_distortion(saved: dict[str, Any], trend: GlobalTransformation) -> LocalTransformation:
    bend, pins = saved["bend"], saved["pins"]
    require(trend.dimension == 2 and bool(bend or pins), "distortion")
    rmse = None if saved["leave_one_out_rmse"] is None else _size(saved, "leave_one_out_rmse")
    return LocalTransformation(
        trend, _bend(bend) if bend else None, _pins(pins) if pins else None, rmse
    )


def _bend(saved: dict[str, Any]) -> Bend:
    sites = _sites(saved)
    shared = sites, checked_array(saved["tilt"], (3, 2), "tilt"), _size(saved, "noise_variance")
    if "terms" not in saved:  # as in version 1
        strength = _size(saved["signal"], "strength")
        return SingleBend(*shared, _signal(saved["signal"]), strength, _weights(saved, sites))
    axes = checked_array(saved["axes"], (2, 2), "axes")
    require(abs(np.linalg.det(axes)) > 1e-12, "axes")
    require(len(saved["terms"]) <= _MOST_TERMS, "terms")
    return MeanBend(*shared, axes, tuple(_term(term, sites) for term in saved["terms"]))


def _term(saved: dict[str, Any], sites: Sites) -> Term:
    signal = _signal(saved["signal"])
    require(signal.is_separable, "signal")
    return Term(signal, _size(saved, "variance"), _weights(saved, sites))


def _signal(saved: dict[str, Any]) -> Signal:
    require(saved["function"] in FUNCTIONS, "function")
    sizes = _size(saved, "range", 1e-50), _size(saved, "rounding")
    return Signal(saved["function"], *sizes, along_axes=saved.get("along_axes") is True)


def _weights(saved: dict[str, Any], sites: Sites) -> np.ndarray:
    return checked_array(saved["weights"], sites.positions.shape, "weights")


def _pins(saved: dict[str, Any]) -> Pins:
    sites = _sites(saved)
    offsets = checked_array(saved["offsets"], sites.positions.shape, "offsets")
    return Pins(sites, offsets, _size(saved, "reach", 1e-50))


def _sites(saved: dict[str, Any]) -> Sites:
    count = len(saved["sites"]["noise"])
    noise = checked_array(saved["sites"]["noise"], (count,), "noise")
    require(0 < count <= MOST_POINTS and bool(np.all(noise > 0)), "sites")
    return Sites(checked_array(saved["sites"]["positions"], (count, 2), "positions"), noise)


def _size(saved: dict[str, Any], key: str, least: float = 0.0) -> float:
    value = float(checked_array(saved[key], (), key))
    require(value >= least, key)
    return value
