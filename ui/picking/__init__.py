"""Control points by mouse: on the source in a canvas of its own, and on the map."""
