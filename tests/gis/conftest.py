import pytest


@pytest.fixture(autouse=True)
def project(qgis_application):
    from qgis.core import QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()
