"""The parts of a style that depend on where its features lie, and how they are turned.

It works on the style's XML, which has one form for all renderers, labellings and diagrams.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsExpression
from qgis.PyQt.QtXml import QDomDocument

from ....core.digits import exact
from .turns import Turns

_POSITIONS = {
    "PositionX": "PositionY",
    "positionX": "positionY",
    "OriginX": "OriginY",
    "DestinationX": "DestinationY",
}
_ANGLES = {"angle": "symbol", "LabelRotation": "text"}
# A symbol's sizes, each with the options that may hold its unit.
_SIZES = {
    "size": ("size_unit",),
    "outlineWidth": ("outline_width_unit", "line_width_unit"),
    "width": ("symbol_width_unit",),
    "height": ("symbol_height_unit",),
}
_PER_DEGREE = {"AngleRadians": np.pi / 180, "AngleGon": 10 / 9, "AngleTurn": 1 / 360}
_ALONG_LINES = ("MarkerLine", "HashLine")  # their symbols turn with the line already
_MAP_UNITS = "MapUnit"
_EXPRESSION = "3"
_UNCHANGED = 1e-9


@dataclass(frozen=True)
class Binding:
    """A property that is defined by data."""

    element: Any
    formula: str
    field: str  # if the formula is nothing but that
    per_degree: float = 1.0

    @classmethod
    def of(cls, element: Any, per_degree: float = 1.0) -> Binding:
        values = _options(element)
        if values["type"] == _EXPRESSION:
            formula = values["expression"]
        else:
            formula = QgsExpression.quotedColumnRef(values["field"])
        expression = QgsExpression(formula)
        is_plain = expression.isField() and "transformer" not in values
        field = next(iter(expression.referencedColumns())) if is_plain else ""
        return cls(element, formula, field, per_degree)

    def follows(self, moving: set[str]) -> bool:
        """By itself, as it reads the geometry or one of the `moving` fields."""
        expression = QgsExpression(self.formula)
        return bool(expression.needsGeometry() or expression.referencedColumns() & moving)

    def wrap(self, template: str) -> None:
        """Put the formula in the place of {}. It may end in a comment, hence the new line."""
        for option in _children(self.element):
            if option.attribute("name") == "type":
                option.setAttribute("value", _EXPRESSION)
            elif option.attribute("name") in ("field", "expression"):
                option.setAttribute("name", "expression")
                option.setAttribute("value", template.format(f"({self.formula}\n)"))


class Style:
    def __init__(self, text: str) -> None:
        self._document = QDomDocument()
        self._document.setContent(text)
        self.positions: list[tuple[Binding, Binding]] = []
        self.angles: list[tuple[Binding, str]] = []  # with what it turns: see `Turns.angles`
        self.sizes: list[Binding] = []  # in map units only
        for element in self._elements("Option"):
            if element.attribute("name") == "properties":
                self._collect(element)

    @property
    def text(self) -> str:
        return str(self._document.toString())

    @property
    def has_map_units(self) -> bool:
        return bool(self.sizes) or next(self._constant_sizes(), None) is not None

    def turn(self, centre: Turns, moving: set[str]) -> bool:
        """Formulas that do not follow by themselves, as at the `centre`. Says if there were any."""
        turned = False
        for binding, of in self.angles:
            start, sign = centre.angles(np.zeros(1), of)[0], "-" if centre.mirrors[0] else "+"
            if (start > _UNCHANGED or sign == "-") and not binding.follows(moving):
                binding.wrap(f"{exact(start * binding.per_degree)} {sign} {{}}")
                turned = True
        return turned

    def scale(self, factor: float, moving: set[str]) -> bool:
        """Formulas that do not follow by themselves, and constants. Says if there were any."""
        if abs(factor - 1) < _UNCHANGED:
            return False
        before = self.text
        for binding in self.sizes:
            if not binding.follows(moving):
                binding.wrap(f"{exact(factor)} * {{}}")
        for element, attribute in self._constant_sizes():
            old = element.attribute(attribute)
            if re.fullmatch(r"[-\d.,;e]+", old):
                new = re.sub(r"[^,;]+", lambda part: exact(float(part[0]) * factor), old)
                element.setAttribute(attribute, new)
        return self.text != before

    def _collect(self, properties: Any) -> None:
        owner = properties.parentNode().parentNode().parentNode().toElement()
        active = {
            each.attribute("name"): each
            for each in _children(properties)
            if _options(each).get("active") == "true" and _options(each).get("type") in ("2", "3")
        }
        for x, y in _POSITIONS.items():
            if x in active and y in active:
                self.positions.append((Binding.of(active[x]), Binding.of(active[y])))
        carrier = owner.parentNode().parentNode().toElement().attribute("class")
        unit = owner.firstChildElement("placement").attribute("rotationUnit")
        for name in _ANGLES.keys() & active.keys() if carrier not in _ALONG_LINES else ():
            self.angles.append((Binding.of(active[name], _PER_DEGREE.get(unit, 1)), _ANGLES[name]))
        settings = _options(owner.firstChildElement("Option"))
        units = {name: [settings.get(key) for key in keys] for name, keys in _SIZES.items()}
        units["Size"] = [owner.firstChildElement("text-style").attribute("fontSizeUnit")]
        self.sizes += [Binding.of(active[n]) for n in active if _MAP_UNITS in units.get(n, ())]

    def _constant_sizes(self) -> Iterator[tuple[Any, str]]:
        """Each as an element and its attribute. A size is named like its unit, less the ending."""
        for layer in self._elements("layer"):
            options = layer.firstChildElement("Option")
            settings = _options(options)
            for option in _children(options):
                if settings.get(option.attribute("name") + "_unit") == _MAP_UNITS:
                    yield option, "value"
        for tag in ("text-style", "text-buffer", "placement"):
            for element in self._elements(tag):
                for name in ("fontSize", "bufferSize", "dist"):
                    if _MAP_UNITS in (element.attribute(name + end) for end in ("Unit", "Units")):
                        yield element, name

    def _elements(self, tag: str) -> list[Any]:
        nodes = self._document.elementsByTagName(tag)
        return [nodes.at(index).toElement() for index in range(nodes.count())]


def _children(element: Any) -> Iterator[Any]:
    child = element.firstChildElement("Option")
    while not child.isNull():
        yield child
        child = child.nextSiblingElement("Option")


def _options(element: Any) -> dict[str, str]:
    return {child.attribute("name"): child.attribute("value") for child in _children(element)}
