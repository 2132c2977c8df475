"""What goes into a fit: control points, their precision, and edits to them."""
