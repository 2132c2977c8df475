"""The files that come with Coordfit."""

from configparser import ConfigParser
from pathlib import Path

ROOT = Path(__file__).parents[1]
RESOURCES = ROOT / "resources"


def version() -> str:
    """It stands in metadata.txt alone."""
    metadata = ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]
