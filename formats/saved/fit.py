"""The saved fit: one JSON file from which a fit can be applied, or reopened for editing."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import indices
from ...core.errors import CoordfitError
from ...core.models import CURVED_MODELS
from ...core.points.editing import no_points
from ...core.points.inputs import ControlPoints, Settings, control_points
from ...core.text import tr
from ...job.crop import Crop
from ...job.crs import proj
from ...job.job import LOCAL_CHOICES, PLANE_CHOICES, Job, Result
from ...job.mapping import Mapping
from ...job.origin import Origin
from ...job.systems import Systems
from ..files import write_text
from ..text.encoding import read_text
from .distortion import distortion_document, read_distortion
from .origin import origin_document, read_origin, relative_to, seen_from
from .search import read_search
from .trend import read_trend, read_uncertainty, trend_document
from .values import checked_array, require

FORMAT_VERSION = 2
# Keys that version 1 lacks, each with what its absence means. They are left out where they can be.
_ADDED_KEYS: dict[str, Any] = {
    "source_z_field": "",
    "target_z_field": "",
    "crop": None,
    "groups": [],
    "search": None,
    "tolerance": None,
    "automatic": None,
}
_KINDS = ("linear", "geocentric", "local")


@dataclass(frozen=True)
class SavedFit:
    job: Job
    mapping: Mapping  # as it was saved, not refitted


def save_fit(result: Result, path: Path) -> None:
    write_text(path, fit_to_text(result, path.parent))


def load_fit(path: Path) -> SavedFit:
    return fit_from_text(read_text(path), path)


def fit_from_text(text: str, path: Path) -> SavedFit:
    """`path` is the file that held it."""
    with _document(text, path.name) as document:
        job = _job(document)
        require(len(job.points) > 0, "points")
        job = replace(job, origin=seen_from(job.origin, path.parent))
        transformation = read_trend(document)
        require(transformation.dimension == job.points.dimension, "matrix")
        local = None
        if document["kind"] == "local":
            local = read_distortion(document["distortion"], transformation)
        uncertainty = read_uncertainty(document, transformation)
        centre = job.points.source.mean(axis=0)
        mapping = Mapping(transformation, job.systems, uncertainty, centre, local, crop=job.crop)
        return SavedFit(job, mapping)


def fit_to_text(result: Result, folder: Path | None = None) -> str:
    """The fit's inputs are named as seen from `folder`, or else by their bare names."""
    job = replace(result.job, origin=relative_to(result.job.origin, folder))
    fit, document = result.fit, _job_document(job)
    tests, covariance, uncertainty = result.point_tests, fit.covariance, fit.uncertainty
    columns = {
        "used": fit.used,
        "residual": fit.residuals,
        "source_correction": fit.source_corrections,
        "target_correction": fit.target_corrections,
        "p_value": tests.p_value,
        "suspect": tests.suspect,
        "redundancy": tests.redundancy,
        "blunder": tests.blunder,
        "detectable": tests.detectable,
    }
    if result.is_bent:
        columns["miss"] = result.residuals
    for point, *values in zip(document["points"], *map(_plain, columns.values())):
        point.update(zip(columns, values))
    figures: dict[str, Any] = {
        "model": fit.model,
        **trend_document(fit.transformation),
        "std": None if covariance is None else np.sqrt(np.diag(covariance)),
        "objective": fit.objective,
        "redundancy": fit.redundancy,
        "sigma0": fit.sigma0,
        "rmse": fit.rmse,
        "check_rmse": fit.check_rmse,
        "leave_one_out_rmse": fit.leave_one_out_rmse,
        "global_test": fit.global_test and asdict(fit.global_test),
        "parameters": {name: asdict(parameter) for name, parameter in fit.parameters.items()},
        "warnings": result.warnings,
        "uncertainty": uncertainty and {"origin": uncertainty.origin, "root": uncertainty.root},
    }
    if result.mapping.is_local and result.local:
        figures.update(kind="local", distortion=distortion_document(result.local))
        if result.local.bend:  # version 1 knows no mean of covariance functions
            figures.update(format_version=FORMAT_VERSION)
    if fit.groups:
        figures["group_factors"] = {str(label): f for label, f in fit.group_factors.items()}
        figures["group_std"] = {str(label): group.std for label, group in fit.groups.items()}
    bulk = {key: document.pop(key) for key in ("precision", "points")}
    return _dump({**document, **figures, **bulk})


def job_to_text(job: Job, name: str = "") -> str:
    """A saved fit without its results. The points may be too few for any."""
    return _dump({**({"name": name} if name else {}), **_job_document(job)})


def job_from_text(text: str, name: str) -> Job:
    with _document(text, name) as document:
        return _job(document)


def _job_document(job: Job) -> dict[str, Any]:
    points = job.points
    columns = (points.source, points.target, points.roles, points.held, points.trusted)
    rows = zip(map(str, points.ids), *(column.tolist() for column in columns))
    keys = ("id", "source", "target", "role", "held", "trusted")
    systems = asdict(job.systems)
    document = {
        "kind": "geocentric" if systems.pop("geocentric") else "linear",
        "dimension": points.dimension,
        **asdict(job.settings),
        "local": job.local,
        "automatic": {"plane": job.plane} if job.is_automatic else None,
        **systems,
        "reading": job.reading,
        "notes": job.notes,
        "precision": asdict(points.precision),
        "points": [dict(zip(keys, row)) for row in rows],
    }
    if job.origin != Origin():  # it changes no result, so version 1 may pass it over
        document["origin"] = origin_document(job.origin)
    document["groups"] = list(dict.fromkeys(map(str, points.groups)))
    for point, label in zip(document["points"], points.groups):
        point["group"] = str(label)
    document["crop"] = job.crop and job.crop.polygons
    document["search"] = asdict(job.search) if job.search and points.found.any() else None
    for row in indices(points.found):
        document["points"][row]["found"] = True
    return _in_oldest_version(document)


def _in_oldest_version(document: dict[str, Any]) -> dict[str, Any]:
    """The oldest that can hold it, so that as many releases as possible can open it."""
    kept = {
        key: value
        for key, value in document.items()
        if key not in _ADDED_KEYS or value != _ADDED_KEYS[key]
    }
    crss = [value for key, value in kept.items() if key.endswith("_crs") and value]
    is_newer = (
        kept.keys() & _ADDED_KEYS.keys() or kept["model"] in CURVED_MODELS or proj.epoch_of(*crss)
    )
    return {"format_version": FORMAT_VERSION if is_newer else 1, **kept}


def _plain(value: np.ndarray) -> Any:
    """JSON has no NaN."""
    if value.dtype.kind == "f" and not np.isfinite(value).all():
        return np.where(np.isfinite(value), value, np.array(None)).tolist()
    return value.tolist()


def _dump(document: dict[str, Any]) -> str:
    """A line per key and per point, so that it reads and compares well."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=_plain).encode
    points = ",\n".join(f"  {encode(point)}" for point in document["points"])
    lines = [
        f" {encode(key)}: {encode(value)}," for key, value in document.items() if key != "points"
    ]
    return "\n".join(["{", *lines, ' "points": [', points, " ]", "}", ""])


@contextmanager
def _document(text: str, name: str) -> Iterator[dict[str, Any]]:
    """The parsed file. Whatever proves wrong with its content becomes one kind of refusal."""
    try:
        document = json.loads(text)
        version, kind = document["format_version"], document.get("kind")
    except (ValueError, RecursionError, KeyError, TypeError):
        raise CoordfitError(
            tr(
                "{name} is damaged, or is no saved Coordfit fit. Choose a file that Coordfit "
                "saved.",
                name=name,
            )
        ) from None
    if version not in (1, FORMAT_VERSION) or kind not in _KINDS:
        raise CoordfitError(
            tr(
                "{name} has format version {version!r:.20} and kind {kind!r:.20}, which this "
                "Coordfit does not know. If a newer one saved it, update Coordfit.",
                name=name,
                version=version,
                kind=kind,
            )
        )
    try:
        yield {**_ADDED_KEYS, **document}
    except (ValueError, RecursionError, KeyError, TypeError) as error:
        detail = tr("{key} is missing.", key=error) if isinstance(error, KeyError) else error
        raise CoordfitError(
            tr("The saved fit {name} is damaged; save it again. {detail}", name=name, detail=detail)
        ) from None


def _job(document: dict[str, Any]) -> Job:
    settings, systems = (
        {field.name: document[field.name] for field in fields(kind) if field.name != "geocentric"}
        for kind in (Settings, Systems)
    )
    geotransform = systems.pop("source_geotransform")
    for key, value in systems.items():
        require(isinstance(value, str) or (value is None and key.endswith("crs")), key)
    require(systems["source_space"] in ("map", "pixel"), "source_space")
    if geotransform is not None:
        systems["source_geotransform"] = tuple(
            checked_array(geotransform, (6,), "source_geotransform").tolist()
        )
    points, geocentric = _points(document), document["kind"] == "geocentric"
    require(points.dimension == 3 or not (geocentric and len(points)), "kind")
    require(document["local"] in LOCAL_CHOICES, "local")
    plane = "usual"
    if document["automatic"] is not None:  # `model` is then the one that was chosen
        settings["model"], plane = "auto", document["automatic"]["plane"]
        require(plane in PLANE_CHOICES, "plane")
    notes, reading = (tuple(map(str, document[key])) for key in ("notes", "reading"))
    return Job(
        points,
        Systems(**systems, geocentric=geocentric),
        notes,
        Settings(**settings),
        reading=reading,
        local=document["local"],
        plane=plane,
        crop=None if document["crop"] is None else Crop.of(document["crop"]),
        search=None if document["search"] is None else read_search(document["search"]),
        origin=read_origin(document.get("origin", {}), len(points)),
    )


def _points(document: dict[str, Any]) -> ControlPoints:
    def column(key: str) -> list[Any]:
        return [point[key] for point in document["points"]]

    if document["points"] == []:
        return no_points()
    precision = document["precision"]
    return control_points(
        column("source"),
        column("target"),
        ids=[str(name) for name in column("id")],
        roles=column("role"),
        held=[flag is True for flag in column("held")],
        trusted=[flag is True for flag in column("trusted")],
        found=[point.get("found") is True for point in document["points"]],
        groups=[str(label) for label in column("group")] if document["groups"] else None,
        source_covariance=precision["source"],
        target_covariance=precision["target"],
        covariance=precision["joint"],
    )
