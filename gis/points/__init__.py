"""Control points from the project's layers."""
