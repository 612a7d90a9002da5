"""Apart from the rest, so that a host can import it at no cost."""


class ModelError(RuntimeError):
    """The model gave no usable answer. The message is for the user, who needs no traceback."""
