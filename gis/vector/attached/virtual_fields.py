"""Virtual fields, worked out again for the new geometry."""

from __future__ import annotations

from collections.abc import Callable, Collection

from qgis.core import (
    QgsDistanceArea,
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsFields,
    QgsProject,
)

from ...crs import qgis_crs


class VirtualFields:
    def __init__(
        self, formulas: dict[str, str], context: QgsExpressionContext, project: QgsProject
    ) -> None:
        self.formulas, self._context = formulas, context
        self._ellipsoid, self._operations = project.ellipsoid(), project.transformContext()
        self._units = project.distanceUnits(), project.areaUnits()

    def affected(self, changed: Collection[str]) -> list[str]:
        """Those that depend on the geometry or on a `changed` field, also by way of another."""
        names: list[str] = []
        for name, formula in self.formulas.items():
            expression = QgsExpression(formula)
            if expression.needsGeometry() or expression.referencedColumns() & {*changed, *names}:
                names.append(name)
        return names

    def refresher(
        self, names: list[str], fields: QgsFields, crs: str | None
    ) -> Callable[[QgsFeature], None]:
        """It measures as the project would on a layer in `crs`."""
        context, measure = QgsExpressionContext(self._context), QgsDistanceArea()
        context.setFields(fields)
        context.lastScope().setVariable("layer_crs", qgis_crs(crs).authid(), True)
        measure.setSourceCrs(qgis_crs(crs), self._operations)
        measure.setEllipsoid(self._ellipsoid if crs else "NONE")
        expressions = {name: QgsExpression(self.formulas[name]) for name in names}
        for expression in expressions.values():
            expression.setGeomCalculator(measure)
            expression.setDistanceUnits(self._units[0])
            expression.setAreaUnits(self._units[1])
            expression.prepare(context)

        def refresh(feature: QgsFeature) -> None:
            for name, expression in expressions.items():
                context.setFeature(feature)
                try:
                    feature[name] = fields.field(name).convertCompatible(
                        expression.evaluate(context)
                    )
                except ValueError:  # as in the layer, where it shows as NULL
                    feature[name] = None

        return refresh
