"""Generate the sample in resources/sample. Run it with the Python that has GDAL.

A 1:1000 plan of garden plots, digitized in millimetres on the sheet, and a survey of 24 of its
corners: some by GNSS, some from an orthophoto. Mark 17 was digitized 1.9 mm beside its corner.
The plan is also there as a scan of a cockled sheet, with the plots as they are today.
"""

from pathlib import Path

import numpy as np
from osgeo import gdal, ogr, osr

FOLDER = Path(__file__).parents[1] / "resources" / "sample"
COLUMNS, ROWS = 11, 7
ROTATION, SCALE, ORIGIN = np.radians(14), 1.0021, (471200.0, 5523400.0)  # the paper has shrunk
GIVEN_UP = (109, 110, 119, 120, 133)  # plots that are gone today
SHEET, DOTS = (330, 285), 3  # millimetres, and pixels to each


def write(name: str, epsg: int, fields: dict[str, int], rows: list[tuple]) -> None:
    crs = None
    if epsg:
        crs = osr.SpatialReference()
        crs.ImportFromEPSG(epsg)
    dataset = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(FOLDER / f"{name}.shp"))
    layer = dataset.CreateLayer(name, crs, options=["DBF_DATE_LAST_UPDATE=2000-01-01"])
    for field, kind in fields.items():
        layer.CreateField(ogr.FieldDefn(field, kind))
    for wkt, *values in rows:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
        for index, value in enumerate(values):
            feature.SetField(index, value)
        layer.CreateFeature(feature)


def position(point: np.ndarray) -> str:
    return f"{point[0]:.3f} {point[1]:.3f}"


def plots(corners: np.ndarray) -> list[tuple]:
    """Every third row of cells is a lane, and so is the middle column."""
    rings = [
        [
            corners[row + up, column + right]
            for up, right in ((0, 0), (0, 1), (1, 1), (1, 0), (0, 0))
        ]
        for row in range(ROWS + 1)
        for column in range(COLUMNS)
        if row % 3 != 2 and column != COLUMNS // 2
    ]
    return [
        (f"POLYGON (({', '.join(map(position, ring))}))", plot)
        for plot, ring in enumerate(rings, 101)
    ]


def on_the_ground(places: np.ndarray) -> np.ndarray:
    turn = np.array([[np.cos(ROTATION), -np.sin(ROTATION)], [np.sin(ROTATION), np.cos(ROTATION)]])
    return SCALE * places @ turn.T + ORIGIN


def write_scan(corners: np.ndarray) -> None:
    """Drawn four times as fine, and then averaged, as a scanner would."""
    x, y = np.moveaxis(corners, -1, 0)
    cockled = corners + np.stack([1.2 * np.sin(y / 55), 0.9 * np.cos(x / 60)], axis=-1)
    frame = ogr.CreateGeometryFromWkt("POLYGON ((8 8, 322 8, 322 277, 8 277, 8 8))")
    shapes = [frame, *(ogr.CreateGeometryFromWkt(wkt) for wkt, _ in plots(cockled))]
    drawing = gdal.GetDriverByName("Memory").Create("", 0, 0, 0, gdal.GDT_Unknown)
    ink = drawing.CreateLayer("ink")
    for shape in shapes:
        feature = ogr.Feature(ink.GetLayerDefn())
        feature.SetGeometry(shape.Boundary().Buffer(0.3))
        ink.CreateFeature(feature)
    width, height = (DOTS * side for side in SHEET)
    grid = {"outputBounds": (0, 0, *SHEET), "width": 4 * width, "height": 4 * height}
    tones = {"initValues": [240], "burnValues": [60], "outputType": gdal.GDT_Byte}
    fine = gdal.Rasterize("", drawing, format="MEM", **grid, **tones)
    grey = fine.ReadRaster(buf_xsize=width, buf_ysize=height, resample_alg=gdal.GRIORA_Average)
    scan = gdal.GetDriverByName("MEM").Create("", width, height)
    scan.WriteRaster(0, 0, width, height, grey)
    gdal.Translate(str(FOLDER / "old_plan.png"), scan, creationOptions=["ZLEVEL=9"])


def main() -> None:
    gdal.UseExceptions()
    random = np.random.default_rng(7)
    widths = np.where(np.arange(COLUMNS) == COLUMNS // 2, 7, random.uniform(17, 29, COLUMNS))
    depths = np.where(np.arange(ROWS + 1) % 3 == 2, 6, random.uniform(28, 38, ROWS + 1))
    x, y = np.meshgrid(np.append(0, widths.cumsum()), np.append(0, depths.cumsum()))
    corners = np.stack([40 + x + 0.06 * y, 35 + y + 9 * np.sin(x / 70)], axis=-1)
    write("plan", 0, {"plot": ogr.OFTInteger}, plots(corners))
    write_scan(corners)
    remaining = [row for row in plots(on_the_ground(corners)) if row[1] not in GIVEN_UP]
    write("plots", 25832, {"plot": ogr.OFTInteger}, remaining)

    marks = corners[np.ix_([0, 3, 5, 8], [0, 2, 4, 7, 9, 11])].reshape(-1, 2)
    plan_sigma = random.choice([0.1, 0.2], len(marks), p=[0.7, 0.3])
    survey_sigma = random.choice([0.02, 0.15], len(marks), p=[0.7, 0.3])
    digitized = marks + plan_sigma[:, None] * random.normal(size=marks.shape)
    surveyed = on_the_ground(marks) + survey_sigma[:, None] * random.normal(size=marks.shape)
    digitized[16] += (1.7, -0.85)
    for name, epsg, points, sigmas, kinds in (
        ("plan_marks", 0, digitized, plan_sigma, {0.1: "sharp", 0.2: "faded"}),
        ("survey", 25832, surveyed, survey_sigma, {0.02: "GNSS", 0.15: "orthophoto"}),
    ):
        rows = [
            (f"POINT ({position(point)})", number, sigma, kinds[sigma])
            for number, (point, sigma) in enumerate(zip(points, sigmas.tolist()), 1)
        ]
        write(
            name, epsg, {"no": ogr.OFTInteger, "sigma": ogr.OFTReal, "quality": ogr.OFTString}, rows
        )


if __name__ == "__main__":
    main()
