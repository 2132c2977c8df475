"""Gross errors: ways to find them and leave them out."""
