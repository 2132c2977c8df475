"""Make docs/screenshot.png from the sample, in the real QGIS. Run scripts/test once before."""

import sys
import tempfile
from pathlib import Path
from typing import Any


def pose(desktop: Any) -> None:
    desktop.menu("Load the Sample")
    desktop.screenshot("screenshot")


if __name__ == "__main__":
    root = Path(__file__).resolve().parents[1]
    sys.path.append(str(root / "tests"))
    from desktop.launch import play

    with tempfile.TemporaryDirectory() as folder:
        scenario = f"{Path(__file__).resolve()}:pose"
        errors = play(
            scenario, Path(folder), screen="1640x820", COORDFIT_SCREENSHOTS=str(root / "docs")
        )
    sys.exit("\n".join(errors) or None)
