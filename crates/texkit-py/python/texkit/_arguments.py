"""Checking arguments, and bringing them into the forms that the native module takes."""

import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import RequestError

StrPath: TypeAlias = str | os.PathLike[str]
Buffer: TypeAlias = bytes | bytearray | memoryview | NDArray[Any]
Value: TypeAlias = str | float | os.PathLike[str]
Option: TypeAlias = bool | Value | Sequence[Value] | None
Keywords: TypeAlias = list[tuple[str, bool | list[str]]]


def keywords(options: Mapping[str, Option]) -> Keywords:
    """`None` leaves an option out."""
    return [
        (text("an option's name", name), _option(name, value)) for name, value in options.items() if value is not None
    ]


def _option(name: str, value: object) -> bool | list[str]:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    return [str(part) if isinstance(part, numbers.Real) else path(name, part) for part in _each(value)]


def _each(value: object) -> Iterable[object]:
    return value if isinstance(value, Iterable) and not isinstance(value, str | bytes | os.PathLike) else [value]


def path(name: str, value: object) -> str:
    """A path, or other text that need not be UTF-8."""
    if not isinstance(value, str | bytes | os.PathLike):
        raise RequestError(f"{name} cannot be of type {type(value).__name__}")
    try:
        encoded = os.fsencode(value)
    except UnicodeError as error:
        raise RequestError(f"{name} cannot be encoded: {error}") from error
    return os.fsdecode(encoded)


def paths(name: str, value: object) -> list[str]:
    """One path or several."""
    return [path(name, part) for part in _each(value)]


def text(name: str, value: object) -> str:
    """The name of a format or the like."""
    if not isinstance(value, str) or not value.isprintable():
        raise RequestError(f"{name} must be a name, not {value!r}")
    return value


def count(name: str, value: object, most: int = 2**32 - 1) -> int:
    """A whole number from 0."""
    if not isinstance(value, int | np.integer) or not 0 <= int(value) <= most:
        raise RequestError(f"{name} must be a whole number from 0 to {most}, not {value!r}")
    return int(value)


def view(name: str, value: Any) -> memoryview:
    """The bytes of any buffer, in one piece."""
    try:
        whole = memoryview(value)
    except (TypeError, ValueError) as error:
        raise RequestError(f"{name} cannot be of type {type(value).__name__}") from error
    return whole if whole.c_contiguous else memoryview(whole.tobytes())
