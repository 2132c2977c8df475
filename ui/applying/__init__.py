"""Asking what to apply a fit to, running it, and bringing the results into the project."""
