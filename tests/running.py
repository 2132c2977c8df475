"""Running the Processing algorithms in the tests' own QGIS."""

from functools import cache
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback, QgsProject

from coordfit.gis.algorithms.provider import Provider


@cache
def provider():
    made = Provider()
    QgsApplication.processingRegistry().addProvider(made)
    return made


def run(name, **parameters):
    """The outputs, and the context that owns any temporary layers."""
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    parameters = {
        key: str(value) if isinstance(value, Path) else value for key, value in parameters.items()
    }
    algorithm = provider().algorithm(name)
    valid, complaint = algorithm.checkParameterValues(parameters, context)
    assert valid, complaint
    return algorithm.run(parameters, context, QgsProcessingFeedback(), {}, False)[0], context
