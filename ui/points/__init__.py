"""Typing a pair, and the menu of a point."""
