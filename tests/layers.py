"""Making layers for tests, and reading them back."""

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsVectorLayer


def layer_of(kind, rows, fields="", crs="", name="layer"):
    """Each row is WKT, or a tuple of WKT and attributes. `fields` is like "id:string,n:integer"."""
    uri = kind + "?" + "&".join(f"field={field}" for field in fields.split(",") if field)
    layer, features = QgsVectorLayer(uri, name, "memory"), []
    layer.setCrs(QgsCoordinateReferenceSystem(crs))
    for row in rows:
        wkt, *attributes = (row,) if isinstance(row, str) else row
        features.append(QgsFeature(layer.fields()))
        features[-1].setGeometry(QgsGeometry.fromWkt(wkt))
        features[-1].setAttributes(attributes)
    assert layer.dataProvider().addFeatures(features)[0]
    layer.updateExtents()
    return layer


def point_layer(points, **options):
    kind = "Point" if np.shape(points)[1] == 2 else "PointZ"
    return layer_of(
        kind,
        [f"{kind} ({' '.join(map(repr, p))})" for p in np.asarray(points, float).tolist()],
        **options,
    )


def wkts(layer):
    return [
        feature.geometry().asWkt(6).replace(" Z", "Z").replace(" M", "M")
        for feature in layer.getFeatures()
    ]


def vertices(layer):
    return np.array(
        [(v.x(), v.y()) for feature in layer.getFeatures() for v in feature.geometry().vertices()]
    )


def tables(path):
    """What GDAL finds in a file: by layer, each feature's id, attributes and WKT."""
    dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR)
    return {
        layer.GetName(): [
            (f.GetFID(), f.items(), f.geometry() and f.geometry().ExportToIsoWkt()) for f in layer
        ]
        for layer in map(dataset.GetLayer, range(dataset.GetLayerCount()))
        if layer.GetName() != "layer_styles"
    }
