"""Optional parameters, by name and description."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ..compat import REAL_PARAMETER


def switch(name: str, description: str, default: bool = False) -> QgsProcessingParameterBoolean:
    return QgsProcessingParameterBoolean(name, description, default, optional=True)


def real(name: str, description: str, default: float | None = None) -> QgsProcessingParameterNumber:
    return QgsProcessingParameterNumber(name, description, REAL_PARAMETER, default, True, 0)


def text(name: str, description: str) -> QgsProcessingParameterString:
    return QgsProcessingParameterString(name, description, optional=True)


def choice(name: str, description: str, titles: Iterable[str]) -> QgsProcessingParameterEnum:
    """The first is the default."""
    return QgsProcessingParameterEnum(name, description, list(titles), False, 0, optional=True)


def crs(name: str, description: str) -> QgsProcessingParameterCrs:
    return QgsProcessingParameterCrs(name, description, optional=True)


def field(
    name: str, description: str, layer: str, several: bool = False
) -> QgsProcessingParameterField:
    """`layer` is the name of the parameter that holds it."""
    return QgsProcessingParameterField(
        name, description, None, layer, allowMultiple=several, optional=True
    )


def file(name: str, description: str, extension: str = "") -> QgsProcessingParameterFile:
    return QgsProcessingParameterFile(name, description, extension=extension, optional=True)


def extra_file(name: str, description: str, kinds: str) -> QgsProcessingParameterFileDestination:
    """An output that is written only if it is asked for."""
    return QgsProcessingParameterFileDestination(
        name, description, kinds, optional=True, createByDefault=False
    )
