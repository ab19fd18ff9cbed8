"""The two ways in which the zoo tells users about their input."""

import warnings


class UserError(Exception):
    """A mistake that the user can mend. The message names the file, the place and the remedy."""


class DataWarning(UserWarning):
    """Input that was read, but that the user should look at."""


def warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=3)
