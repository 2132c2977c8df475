"""The dock panel, which gives the answer."""
