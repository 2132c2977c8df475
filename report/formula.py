"""The transformation's own numbers: a matrix and a shift, or a curved model's coefficients."""

from __future__ import annotations

import numpy as np

from ..core.curved.forms import Polynomial
from ..core.curved.transformation import CurvedTransformation
from ..core.digits import decimals_for, exact
from ..core.text import tr
from ..core.transformation import split_parameters
from .measures import Measures
from .style import Column

_RAISED = ("", "", "²", "³")


def formula(measures: Measures) -> str:
    """How to read `matrix_text`."""
    curve = measures.fit.transformation
    if not isinstance(curve, CurvedTransformation):
        return tr("target = matrix · source + shift, with the shift in the last column.")
    if curve.keeps_lines:
        text = tr("target = t + M · (u, v) / (1 + p · (u, v)). The rows are M with t, then p.")
    else:
        terms = ", ".join(_terms(curve)[0])
        text = tr("Each row times ({terms}) is one coordinate of the target.", terms=terms)
    x, y = map(exact, -curve.origin)
    frame = f"u = (x + {x}) / {exact(curve.unit)}, v = (y + {y}) / {exact(curve.unit)}"
    return f"{text} {frame.replace('+ -', '- ')}."


def matrix_text(measures: Measures) -> str:
    """At full precision, for other programs: always with a dot."""
    transformation = measures.fit.transformation
    if isinstance(transformation, CurvedTransformation):
        rows = _terms(transformation)[1]
    else:
        rows = np.column_stack([transformation.matrix, transformation.translation])
    return "\n".join("\t".join(map(exact, row[~np.isnan(row)])) for row in rows)


def matrix_columns(measures: Measures) -> list[Column]:
    transformation, fixed, definition = (
        measures.fit.transformation,
        measures.style.fixed,
        formula(measures),
    )
    if isinstance(transformation, CurvedTransformation):
        terms, rows = _terms(transformation)
        return [
            Column("label", tr("Term"), definition, terms, numeric=False),
            *(
                Column(
                    name,
                    name,
                    definition,
                    row,
                    lambda value: "" if np.isnan(value) else fixed(value, 8),
                )
                for name, row in zip((*measures.target_axes, "p"), rows)
            ),
        ]
    decimals = decimals_for(measures.scale, 10)
    return [
        Column("label", tr("Matrix"), definition, measures.target_axes, numeric=False),
        *(
            Column(axis, axis, definition, values, lambda value: fixed(value, decimals))
            for axis, values in zip("xyz", transformation.matrix.T)
        ),
        Column(
            "shift", tr("Shift"), definition, transformation.translation, measures.target_number
        ),
    ]


def term_title(letters: str) -> str:
    """'uuv' as 'u²v'."""
    return "".join(axis + _RAISED[letters.count(axis)] for axis in "uv" if axis in letters)


def _terms(curve: CurvedTransformation) -> tuple[list[str], np.ndarray]:
    """Their titles, and a row of coefficients for each axis; for a projective model also p's."""
    straight = np.column_stack(split_parameters(curve.coefficients, 2))
    bends = curve.coefficients[straight.size :]
    if not isinstance(curve.form, Polynomial):
        return ["u", "v", "1"], np.vstack([straight, [*bends, np.nan]])
    titles = [term_title("u" * a + "v" * b) for a, b in curve.form.powers]
    return ["u", "v", "1", *titles], np.hstack([straight, bends.reshape(2, -1)])
