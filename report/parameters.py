"""The parameters as a table, with units and the digits that their precision warrants."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..core.curved.transformation import CurvedTransformation
from ..core.digits import decimals_for
from ..core.helmert import seven_parameters
from ..core.quality.parameters import Parameter
from ..core.text import tr
from .formula import term_title
from .measures import Measures
from .style import ANGLE_UNITS, BLANK, Column

_NEAR_ONE = 0.01  # such a scale is also given in parts per million


class ParameterRow(NamedTuple):
    label: str
    value: str
    std: str
    significance: str
    definition: str


def parameter_rows(measures: Measures, reference: np.ndarray | None = None) -> list[ParameterRow]:
    """With the image of `reference`, a source position; by default the points' centre."""
    fit, rows = measures.fit, []
    reference = centre(measures) if reference is None else reference
    if has_seven_parameters(measures):
        return _datum_rows(measures, reference)
    per_degree, angle_symbol = ANGLE_UNITS[measures.style.angle_unit]
    for name, parameter in fit.parameters.items():
        kind, label = name.partition("_")[0], parameter_label(name)
        significance = _significance(measures, parameter)
        if fit.is_curved and kind in ("scale", "rotation", "shear"):
            label = tr("{parameter} at the centre", parameter=label)
        if kind == "shift":
            cells = _cells(
                measures, parameter, 1, f" {measures.target_unit}", measures.target_decimals
            )
            rows.append(ParameterRow(label, *cells, "", _definitions()[kind]))
        elif kind in ("bend", "perspective"):
            unit = f" {measures.target_unit}" if kind == "bend" else ""
            cells = _cells(measures, parameter, 1, unit, 9)
            rows.append(ParameterRow(label, *cells, significance, _definitions()[kind]))
        elif kind != "scale":
            cells = _cells(measures, parameter, per_degree, angle_symbol, 6)
            rows.append(ParameterRow(label, *cells, significance, _definitions()[kind]))
        else:
            cells = _cells(measures, parameter, 1, "", decimals_for(parameter.value, 9))
            rows.append(ParameterRow(label, *cells, significance, _definitions()[kind]))
            if abs(parameter.value - 1) < _NEAR_ONE and not parameter.held:
                excess = Parameter(parameter.value - 1, parameter.std, False, None)
                cells = _cells(measures, excess, 1e6, " ppm", 3, digits=4)
                rows.append(ParameterRow(f"{label} - 1", *cells, "", tr("In parts per million.")))
    return rows + _reference_rows(measures, reference)


def has_seven_parameters(measures: Measures) -> bool:
    fit = measures.fit
    conformal = fit.settings.model_in(3).conformal and not fit.mirrored
    return conformal and fit.points.dimension == 3 and measures.result.job.systems.joins_datums


def convention_titles() -> dict[str, str]:
    return {"position-vector": tr("position vector"), "coordinate-frame": tr("coordinate frame")}


def centre(measures: Measures) -> np.ndarray:
    """Of the source points used, rounded as it is printed."""
    return np.round(measures.fit.adjustment.frames[0].origin, measures.source_decimals)


def parameter_label(name: str) -> str:
    kind, _, axes = name.partition("_")
    words = {
        "scale": tr("Scale"),
        "rotation": tr("Rotation"),
        "shear": tr("Shear"),
        "shift": tr("Shift"),
        "perspective": tr("Perspective"),
        "bend": tr("Bend"),
    }
    if kind == "bend":
        axes = f"{axes[0]}, {term_title(axes[2:])}"
    return f"{words[kind]} {axes}".strip()


def parameter_columns(rows: list[ParameterRow]) -> list[Column]:
    return [
        Column("label", tr("Parameter"), "", [row.label for row in rows], numeric=False),
        Column("value", tr("Value"), "", [row.value for row in rows]),
        Column(
            "std",
            tr("Std. dev."),
            tr("One standard deviation, scaled by Sigma0."),
            [row.std for row in rows],
        ),
        Column(
            "significant",
            tr("Significant"),
            tr(
                "Whether a scale differs from 1, or an angle from 0, by more than chance explains "
                "(t test)."
            ),
            [row.significance for row in rows],
            numeric=False,
        ),
    ]


def correlation_columns(measures: Measures) -> list[Column]:
    labels = [parameter_label(name) for name in measures.fit.parameters]
    definition = tr("From -1 to 1. Near either end, the points cannot tell two parameters apart.")
    return [Column("label", tr("Correlation"), definition, labels, numeric=False)] + [
        Column(label, label, "", values, lambda value: measures.style.fixed(value, 2))
        for label, values in zip(labels, measures.fit.correlations)
    ]


def _datum_rows(measures: Measures, pivot: np.ndarray) -> list[ParameterRow]:
    fit, convention = measures.fit, measures.style.convention
    (shifts, angles, ppm), (about_pivot, _, _) = (
        seven_parameters(fit.tangent, convention, fit.uncertainty, origin)
        for origin in (None, pivot)
    )

    def rows(
        label: str, parameters: Iterable[Parameter], unit: str, text: str
    ) -> list[ParameterRow]:
        return [
            ParameterRow(
                label.format(axis=axis),
                *_cells(measures, parameter, 1, unit, 5, digits=4),
                "" if unit == " m" else _significance(measures, parameter),
                text,
            )
            for axis, parameter in zip("XYZ", parameters)
        ]

    turning = tr(
        "Position vector (EPSG 1033) turns the points, as Rx·Ry·Rz; coordinate frame (EPSG 1032) "
        "turns the axes, which reverses the signs of small angles."
    )
    badekas = tr(
        "Molodensky-Badekas: the same rotations and scale about ({pivot}), where the shifts are "
        "well determined.",
        pivot="; ".join(map(measures.source_number, pivot)),
    )
    return [
        ParameterRow(tr("Convention"), convention_titles()[convention], "", "", turning),
        *rows(tr("Shift {axis}"), shifts, " m", _definitions()["shift"]),
        *rows(tr("Rotation {axis}"), angles, "″", turning),
        *rows(tr("Scale - 1"), [ppm], " ppm", tr("In parts per million.")),
        *rows(tr("Ref. shift {axis}"), about_pivot, " m", badekas),
    ]


def _reference_rows(measures: Measures, reference: np.ndarray) -> list[ParameterRow]:
    fit = measures.fit
    definition = tr(
        "The reference is where the source position ({position}) goes. Among the points this is "
        "far better known than the shift at the origin.",
        position="; ".join(map(measures.source_number, reference)),
    )
    if isinstance(fit.transformation, CurvedTransformation):
        fit.transformation.require_unfolded(reference[None])
    unknown = [None] * len(reference)
    stds = unknown if fit.sigma0 is None else np.sqrt(np.diag(fit.covariance_at(reference)))
    return [
        ParameterRow(
            tr("Reference {axis}", axis=axis),
            *_cells(
                measures,
                Parameter(value, std, False, None),
                1,
                f" {measures.target_unit}",
                measures.target_decimals,
            ),
            "",
            definition,
        )
        for axis, value, std in zip(measures.target_axes, fit.transformation(reference), stds)
    ]


def _cells(
    measures: Measures, parameter: Parameter, factor: float, unit: str, most: int, digits: int = 3
) -> tuple[str, str]:
    """The value and its standard deviation; with `most` decimals if that is none or rounding."""
    fixed, value = measures.style.fixed, parameter.value * factor
    if parameter.held or parameter.std is None:
        return fixed(value, most) + unit, tr("held") if parameter.held else BLANK
    std = parameter.std * factor
    decimals = most if measures.fit.adjustment.is_perfect else min(decimals_for(std, digits), 15)
    return fixed(value, decimals) + unit, f"± {fixed(std, decimals)}{unit}"


def _significance(measures: Measures, parameter: Parameter) -> str:
    if parameter.p_value is None:
        return ""
    return tr("yes") if parameter.p_value < measures.fit.settings.alpha else tr("no")


def _definitions() -> dict[str, str]:
    return {
        "scale": tr("Target units per source unit. A negative last scale is a mirror."),
        "rotation": tr("Counter-clockwise is positive. In 3D the rotation is Rx·Ry·Rz."),
        "shear": tr("How much further the later axis is turned than the earlier one."),
        "shift": tr("Where the source's origin goes. Far from the points it is poorly known."),
        "perspective": tr(
            "A term of p in the formula. It is 0 for a map seen from straight above."
        ),
        "bend": tr("A term of the formula: how far it moves a point where u and v are 1."),
    }
