"""Other programs' control points, which are no tables."""
