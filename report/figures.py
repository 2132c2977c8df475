"""The inputs of a fit, and the figures that say how good it is, each with its definition."""

from __future__ import annotations

import numpy as np

from ..core.digits import decimals_for
from ..core.models import model_summary, model_title
from ..core.text import tr
from ..job.crs.properties import crs_title
from .automatic import choice, reasons
from .found import search_figures
from .measures import Measures
from .origins import origin_figures
from .style import Figure, not_determinable
from .tolerance import rule_figures


def input_figures(measures: Measures) -> list[Figure]:
    job = measures.result.job
    systems, settings = job.systems, job.settings
    source_system = (
        tr("pixels") if systems.source_space == "pixel" else crs_title(systems.source_crs)
    )
    figures = [
        Figure(tr("Source"), ", ".join(filter(None, [systems.source_name, source_system]))),
        Figure(
            tr("Target"),
            ", ".join(filter(None, [systems.target_name, crs_title(systems.target_crs)])),
        ),
    ]
    figures += [*origin_figures(job.origin), *search_figures(measures)]
    if systems.working_crs:
        figures.append(Figure(tr("Fitted in"), crs_title(systems.working_crs)))
    if systems.geocentric:
        figures.append(
            Figure(tr("Fitted in"), tr("Geocentric X, Y, Z on each side's own ellipsoid"))
        )
    figures += [Figure(tr("Reading"), sentence) for sentence in job.reading]
    figures += [
        Figure(
            tr("Model"),
            f"{model_title(measures.fit.model)}, {job.points.dimension}D. "
            + model_summary(measures.fit.model),
        ),
        Figure(tr("Precision"), precision_text(measures)),
        Figure(tr("Gross errors"), outlier_titles()[settings.outliers]),
        Figure(
            tr("Level of the tests"), measures.style.exact(round(100 * settings.alpha, 8)) + " %"
        ),
    ]
    if settings.mirror != "auto":
        figures.append(Figure(tr("Mirror"), mirror_titles()[settings.mirror]))
    if settings.scale is not None:
        figures.append(Figure(tr("Known scale"), measures.style.exact(settings.scale)))
    if settings.rotation != "free":
        figures.append(Figure(tr("Known rotation"), rotation_titles()[settings.rotation]))
    if job.is_automatic:
        figures.append(Figure(model_title("auto"), f"{choice(measures)} {reasons(measures)}"))
    if job.local != "none":
        figures.append(Figure(tr("Local distortion"), local_titles()[job.local]))
    return figures


def local_titles() -> dict[str, str]:
    return {
        "none": tr("Not modelled"),
        "smooth": tr("Modelled, with the points' noise smoothed out"),
        "exact": tr("Modelled, with the points kept exactly on their targets"),
    }


def mirror_titles() -> dict[bool | str, str]:
    return {"auto": tr("If it fits decisively better"), True: tr("Always"), False: tr("Never")}


def outlier_titles() -> dict[str, str]:
    return {
        "keep": tr("Flag them, but keep every point"),
        "snoop": tr("Leave them out one by one (data snooping)"),
        "robust": tr("Withstand many of them (robust fit)"),
    }


def rotation_titles() -> dict[str, str]:
    return {"free": tr("Free"), "none": tr("None"), "vertical": tr("About the vertical only")}


def quality_figures(measures: Measures) -> list[Figure]:
    fit, style = measures.fit, measures.style
    residuals = measures.on_ground(measures.result.along_local_axes(fit.residuals))
    per_axis = np.sqrt((residuals[fit.used] ** 2).mean(axis=0))
    rmse, checks = measures.rmse(fit), fit.points.roles == "check"
    mean_error = fit.mean_error and fit.mean_error * rmse / fit.rmse
    figures = [
        Figure(
            tr("RMSE"),
            measures.length(rmse),
            tr(
                "Root mean square of the residuals' lengths at the points used. It flatters the "
                "fit, which was made to suit these very points."
            ),
        ),
        Figure(
            tr("RMSE per axis"),
            ", ".join(
                f"{axis} {measures.length(rms)}" for axis, rms in zip(measures.axes, per_axis)
            ),
            tr("The same, along each axis of the target."),
        ),
        Figure(
            tr("Leave-one-out RMSE"),
            measures.length(measures.leave_one_out_rmse(fit)),
            tr(
                "Each point predicted by a fit to all the others: what to expect at a new point "
                "among them. Far above the RMSE, it means too few points for the model."
            ),
        ),
    ]
    if checks.any():
        figures.append(
            Figure(
                tr("RMSE at check points"),
                measures.length(measures.rms(fit.residuals, checks)),
                tr("At the points that took no part in the fit: an independent test of it."),
            )
        )
    figures += [
        *rule_figures(measures),
        Figure(
            tr("Mean error"),
            measures.length(mean_error),
            tr(
                "As in the QGIS Georeferencer: the RMSE, but divided by the number of points "
                "beyond the fewest that the model needs."
            ),
        ),
        Figure(
            tr("Sigma0"),
            style.significant(fit.sigma0, 5, 9),
            tr(
                "The standard deviation of unit weight, √(objective / redundancy). With a stated "
                "precision it should be near 1. All standard deviations here are scaled by it."
            ),
        ),
        Figure(
            tr("Objective"),
            style.significant(fit.objective, 6),
            tr("The weighted sum of squared corrections on both sides, which the fit makes least."),
        ),
        Figure(
            tr("Redundancy"),
            str(fit.redundancy),
            tr("How many coordinates there are beyond those that the model needs."),
        ),
    ]
    if fit.points.precision.given and not fit.groups:
        figures.append(
            Figure(
                tr("Global test"),
                _global_test(measures),
                tr(
                    "Whether Sigma0 is as near to 1 as chance allows (χ², two-sided). Too large: "
                    "a blunder, too simple a model or too hopeful a precision."
                ),
            )
        )
    return figures + _local_figures(measures)


def main_figures(measures: Measures) -> list[Figure]:
    """Those by which a reader decides whether the fit will do."""
    labels = [tr("Leave-one-out RMSE"), tr("RMSE at check points")]
    if measures.result.local and measures.result.local.fields:
        labels = [tr("Local: leave-one-out RMSE"), tr("Local: RMSE at check points")]
    elif measures.fit.points.precision.given:
        labels += [tr("Sigma0"), tr("Global test")]
    chosen = [figure for figure in quality_figures(measures) if figure.label in labels]
    return chosen + rule_figures(measures)


def _local_figures(measures: Measures) -> list[Figure]:
    """All other figures are those of the global fit."""
    local, points = measures.result.local, measures.fit.points
    if local is None or not local.fields:
        return []
    figures = [
        Figure(
            tr("Local: leave-one-out RMSE"),
            measures.length(measures.local_rmse(local)),
            tr(
                "Each point predicted from all the others, with the smooth local distortion. "
                "Figures not marked 'Local' are those of the global fit."
            ),
        )
    ]
    for chosen, title in (
        (measures.fit.used, tr("Local: RMSE")),
        (points.roles == "check", tr("Local: RMSE at check points")),
    ):
        if chosen.any():
            rmse = measures.length(measures.rms(local(points.source) - points.target, chosen))
            figures.append(Figure(title, rmse, tr("What is left after the local distortion.")))
    if local.bend:
        noise = measures.rough_length(measures.typical(np.sqrt(local.bend.noise_variance)))
        definition = tr("The scatter per axis of a typical point that no pattern explains.")
        figures.append(Figure(tr("Local: noise"), noise, definition))
    return figures


def _global_test(measures: Measures) -> str:
    test, fixed = measures.fit.global_test, measures.style.fixed
    if test is None:
        return not_determinable()
    decimals = max(decimals_for(test.upper - test.lower, 2), 2)
    return tr(
        "{outcome} (allows {lower} to {upper})",
        outcome=tr("passed") if test.passed else tr("failed"),
        lower=fixed(test.lower, decimals),
        upper=fixed(test.upper, decimals),
    )


def precision_text(measures: Measures) -> str:
    stated = _stated_precision(measures)
    if not measures.fit.groups:
        return stated
    return tr("{stated}; times a factor that is estimated for each group", stated=stated)


def _stated_precision(measures: Measures) -> str:
    precision = measures.result.job.points.precision
    if not precision.given:
        return tr("Not stated: weight 1 on both sides")
    if precision.joint is not None:
        return tr("One covariance matrix for both sides")

    def side(covariance: np.ndarray | None, unit: str) -> str:
        if covariance is None or not covariance.any():
            return tr("exact")
        if covariance.ndim == 2:
            return tr("covariance matrix")
        sigmas = np.sqrt(np.einsum("nii->ni", covariance))
        ends = dict.fromkeys(
            measures.style.significant(end, 2) for end in (sigmas.min(), sigmas.max())
        )
        return tr(" to ").join(ends) + " " + unit

    return tr(
        "Source {source}; target {target}",
        source=side(precision.source, measures.source_unit),
        target=side(precision.target, measures.target_unit),
    )
