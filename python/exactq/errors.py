"""Why a request has no answer. Each message names the cause."""


class Error(Exception):
    """The base of all that exactq raises."""


class InputError(Error, ValueError):
    """Malformed or meaningless input, or a file that cannot be read."""


class UnknownNameError(InputError, KeyError):
    """A model has no metric, label or reward of this name."""

    __str__ = InputError.__str__


class UnstableError(Error, ValueError):
    """The chain has no stationary distribution, or the mean that was asked for is infinite."""


class LimitError(Error):
    """The request is past one of the stated limits."""


class CertificateError(Error):
    """A certificate is well formed, and false."""


class InternalError(Error):
    """The checker refused a solver's answer, so there is none to give. This is a bug."""


class ModelWarning(UserWarning):
    """Something to know about a model or its certificate, such as a recomputed diagonal."""
