"""The layers that show a fit on the map, and the preview of its source."""
