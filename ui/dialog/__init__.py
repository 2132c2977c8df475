"""The dialog, which asks the question."""
