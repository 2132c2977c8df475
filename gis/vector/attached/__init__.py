"""What hangs on a layer's geometry, and must follow it: its style and some of its fields."""
