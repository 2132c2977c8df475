"""Build the plugin's ZIP: python3 scripts/build_zip.py [FOLDER]. It needs nothing installed."""

import sys
import zipfile
from configparser import ConfigParser
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = ("*.py", "metadata.txt", "LICENSE", "README.md", "docs/**/*", "resources/**/*")
PACKAGES = ("core", "job", "formats", "report", "gis", "ui", "command")


def build(folder: Path) -> Path:
    metadata = ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"coordfit-{metadata['general']['version']}.zip"
    patterns = (*SHIPPED, *(f"{package}/**/*.py" for package in PACKAGES))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(file for pattern in patterns for file in ROOT.glob(pattern)):
            if file.is_file():
                archive.write(file, Path("coordfit", file.relative_to(ROOT)))
    return path


if __name__ == "__main__":
    print(build(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist"))
