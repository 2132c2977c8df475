"""New pixels that look like the old ones."""
