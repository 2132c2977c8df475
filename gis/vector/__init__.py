"""Applying a fit to vector layers: reading, transforming and writing features."""
