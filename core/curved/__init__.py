"""The global models that no matrix holds: projective, and polynomial of order 2 and 3."""
