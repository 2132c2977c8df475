"""A picture of 4 × 4 squares in each of the ways in which scans are stored."""

import numpy as np
from osgeo import gdal
from rasters import write

from coordfit.job.geotransform import as_affine

SQUARES = np.arange(16, dtype="uint8").reshape(1, 4, 4).repeat(25, axis=1).repeat(25, axis=2)
COLOURS = np.random.default_rng(1).integers(1, 255, (256, 3)).astype("uint8")
RGB = COLOURS[SQUARES[0]].transpose(2, 0, 1)
MAGENTA = (255, 0, 255)
MIDDLES = (np.indices((4, 4))[::-1].reshape(2, -1).T * 25 + 12.5) * (1, -1)


def seen_at(dataset, places):
    """The values, or a palette's colours; None where the mask says that there is nothing."""
    cells = as_affine(dataset.GetGeoTransform(can_return_null=True)).inverse()(places) * (1, -1)
    band, seen = dataset.GetRasterBand(1), []
    last = dataset.GetRasterBand(dataset.RasterCount).GetColorInterpretation()
    for x, y in np.floor(cells).astype(int).tolist():
        if not (0 <= x < dataset.RasterXSize and 0 <= y < dataset.RasterYSize):
            seen.append(None)
            continue
        values = np.frombuffer(dataset.ReadRaster(x, y, 1, 1, buf_type=gdal.GDT_Float64)).tolist()
        values = values[: len(values) - (last == gdal.GCI_AlphaBand)]
        is_there = band.GetMaskBand().ReadRaster(x, y, 1, 1)[0] > 0
        if band.GetColorTable():
            *values, alpha = band.GetColorTable().GetColorEntry(int(values[0]))
            is_there = is_there and alpha > 0
        seen.append(np.round(values, 4).tolist() if is_there else None)
    return seen


def with_palette(path, numbers, count=16, alphas=(), options=""):
    palette = gdal.ColorTable()
    for entry, colour in enumerate(COLOURS[:count].tolist()):
        palette.SetColorEntry(entry, (*colour, alphas[entry] if entry < len(alphas) else 255))
    return write(path, numbers, prepare=lambda band: band.SetColorTable(palette), options=options)


def full_palette(folder):
    numbers = SQUARES.copy()
    numbers[0, :3].flat[:256] = range(256)
    return with_palette(folder / "scan.gif", numbers, 256)


def clear_colour(folder, second=None):
    bands = RGB.copy()
    for left, colour in ((0, MAGENTA), (25, second or COLOURS[1])):
        bands[:, :25, left : left + 25] = np.reshape(colour, (3, 1, 1))

    def prepare(band):
        band.GetDataset().SetMetadataItem("NODATA_VALUES", " ".join(map(str, MAGENTA)))

    return write(folder / "scan.png", bands, prepare=prepare)


def latin_1_tags(folder):
    path = write(folder / "scan.tif", RGB, options="-mo TIFFTAG_COPYRIGHT=#1958")
    path.write_bytes(path.read_bytes().replace(b"#1958", "©1958".encode("latin-1")))
    return path


def with_alpha(folder, name="scan.png", options=""):
    alpha = np.where(SQUARES == 5, 0, 255).astype("uint8")
    return write(folder / name, np.vstack([RGB, alpha]), options=options)


def masked(folder):
    gdal.Translate(
        str(folder / "scan.tif"), str(with_alpha(folder)), options="-b 1 -b 2 -b 3 -mask 4"
    )
    return folder / "scan.tif"


def _plain(name, bands, options=""):
    return lambda folder: write(folder / name, bands, options=options)


_WIDE = SQUARES.astype("uint16")
PICTURES = {
    "rgb": _plain("scan.bmp", RGB),
    "grey": _plain("scan.png", 60 + 8 * SQUARES),
    "1 bit": _plain("scan.tif", SQUARES % 3 % 2, "-co NBITS=1 -co COMPRESS=CCITTFAX4"),
    "1 bit, 0 white": _plain("scan.tif", SQUARES % 3 % 2, "-co NBITS=1 -co PHOTOMETRIC=MINISWHITE"),
    "1 bit png": _plain("scan.png", SQUARES % 3 % 2, "-co NBITS=1"),
    "palette": lambda folder: with_palette(folder / "scan.tif", SQUARES),
    "palette with nodata": lambda f: with_palette(f / "scan.tif", SQUARES, options="-a_nodata 3"),
    "palette with alphas": lambda f: with_palette(f / "scan.png", SQUARES, alphas=(0, 128, 0)),
    "full palette": full_palette,
    "clear colour": clear_colour,
    "alpha": with_alpha,
    "mask": masked,
    "latin-1 tags": latin_1_tags,
    "rgb with nodata": _plain("scan.tif", RGB * (SQUARES != 6), "-a_nodata 0"),
    "uint16": _plain("scan.tif", 9000 + 2000 * _WIDE),
    "uint16 of full range": _plain("scan.tif", 4369 * _WIDE),
    "uint16 rgb": _plain("scan.tif", 200 * RGB.astype("uint16"), "-co PHOTOMETRIC=RGB"),
    "int16": _plain("scan.tif", 100 * SQUARES.astype("int16") - 400),
    "float": _plain("scan.tif", SQUARES.astype("float32") / 7 + 3),
}
