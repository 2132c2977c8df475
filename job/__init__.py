"""A fit in the world: its points and systems, its result, and the mapping that applies it."""
