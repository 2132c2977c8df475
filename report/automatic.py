"""What the type Automatic chose, and why."""

from __future__ import annotations

from ..core.local.collocation import MOST_POINTS
from ..core.local.smoothing import NothingAdded
from ..core.models import model_title
from ..core.text import tr
from ..job.crs.properties import crs_title, is_geographic
from .measures import Measures


def choice(measures: Measures) -> str:
    """In one short sentence."""
    result, systems = measures.result, measures.result.job.systems
    parts = [model_title(measures.fit.model)]
    if result.job.plane != "given" and (systems.working_crs or is_geographic(systems.fit_crs)):
        parts.append(tr("in {plane}", plane=_plane(measures)))
    if result.is_bent:
        parts.append(tr("with local distortion"))
    elif result.local:
        parts.append(tr("without local distortion"))
    return tr("Automatic chose {choice}.", choice=", ".join(parts))


def reasons(measures: Measures) -> str:
    return " ".join(filter(None, (why(measures) for why in (_why_model, _why_plane, _why_bend))))


def _plane(measures: Measures) -> str:
    crs = measures.result.job.systems.fit_crs
    return tr("plain degrees") if is_geographic(crs) else crs_title(crs)


def _why_model(measures: Measures) -> str:
    fit = measures.fit
    if fit.is_curved:
        return tr("The points show a perspective, as of a map photographed at a slant.")
    if fit.model == "similarity":
        return tr("The points call for no stretch or shear of the whole.")
    return tr("Every simpler type fits significantly worse.")


def _why_plane(measures: Measures) -> str:
    job = measures.result.job
    if job.plane == "found":
        return tr("Of the projections tried, the map looks most like that one.")
    if (
        job.plane == "usual"
        and is_geographic(job.systems.target_crs)
        and not job.systems.geocentric
    ):
        return tr("The points speak for no other projection.")
    return ""


def _why_bend(measures: Measures) -> str:
    result, fit = measures.result, measures.fit
    if result.is_bent:
        return tr("The residuals show that the map is bent.")
    if result.local:
        return " ".join(text for text in result.local.warnings if isinstance(text, NothingAdded))
    if fit.points.dimension == 2 and not result.job.bends:
        return tr(
            "Local distortion was not tried: it takes up to {most:,} points.", most=MOST_POINTS
        )
    return ""
