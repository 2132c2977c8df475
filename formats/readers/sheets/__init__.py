"""A table taken apart: its titles, its header and what that names, its points and its footer."""
