"""Coordfit: coordinate transformations by constrained total least squares."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point."""
    from .plugin import CoordfitPlugin

    return CoordfitPlugin(iface)
