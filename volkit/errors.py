"""The errors that a user can mend. The command line prints them without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, parameter or table that cannot be used as given."""


class DataUnavailable(InputError):
    """A file of the papers' data that is not in the data folder and cannot be downloaded."""


class NotebookFailed(Exception):
    """A notebook or the book could not be built, for a reason that is no mistake in the input."""


def unknown(kind: str, name: object, known: Iterable[object]) -> InputError:
    """The error for a name outside a known set, with the nearest spelling."""
    names = [str(each) for each in known]
    nearest = get_close_matches(str(name), names, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"Unknown {kind} {name!r}.{hint} Choose from: {', '.join(names)}.")


def check_choice(kind: str, name: object, known: Iterable[object]) -> None:
    known = list(known)
    if name not in known:
        raise unknown(kind, name, known)
