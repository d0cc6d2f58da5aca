"""How many cores one call takes."""

from . import _arguments, _native


def set_threads(count: int) -> None:
    """Set how many threads share the work on one texture. The default, 0, is all cores.

    With 1, each call stays on its own thread, which suits a program that has many. A job takes `jobs=` instead.

    >>> texkit.set_threads(0)
    """
    _native.set_threads(_arguments.count("count", count, most=1024))
