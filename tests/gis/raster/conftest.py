"""These tests need GDAL alone, so that they also run on one too old for any supported QGIS."""

import pytest


@pytest.fixture
def project():
    """In place of the one that starts QGIS."""
