"""The one error that the numerics raise on purpose."""


class ModelError(ValueError):
    """A model or test cannot run on this input. The message names the cause and the next step."""
