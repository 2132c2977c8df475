"""The one error that Coordfit raises on purpose."""


class CoordfitError(ValueError):
    """A refusal. Its message names the cause and the way out."""
