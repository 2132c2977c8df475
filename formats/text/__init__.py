"""Cells and numbers in text files, whatever the table is about."""
