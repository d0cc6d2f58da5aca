"""Exceptions and warnings."""

import json
from collections.abc import Mapping
from typing import Any, ClassVar


class Error(Exception):
    """Any failure of texkit."""

    kind: ClassVar[str]
    """The name of its class in the command's JSON."""
    field: str | None = None
    """The header field at fault, if that is known."""
    offset: int | None = None
    """Where the fault lies, in bytes from the start of the file."""


class NotThisFormatError(Error):
    """The input is another kind of file."""

    kind = "not_this_format"


class TruncatedError(Error):
    """The file is cut short."""

    kind = "truncated"


class InvalidError(Error):
    """The file is damaged."""

    kind = "invalid"


class UnsupportedError(Error):
    """The file is valid, but uses something that texkit lacks."""

    kind = "unsupported"


class LimitError(Error):
    """The work is over a limit, such as `limit_bytes`."""

    kind = "limit"


class RequestError(Error, ValueError):
    """An argument is wrong, or the request cannot be met as given."""

    kind = "request"


class IoError(Error, OSError):
    """Reading or writing failed."""

    kind = "io"


class TextureWarning(UserWarning):
    """The work went ahead, but may not be as you want."""


_BY_KIND = {subclass.kind: subclass for subclass in Error.__subclasses__()}


def from_json(fields: Mapping[str, Any]) -> Error:
    """The exception for the `error` of one of the command's JSON lines."""
    error = _BY_KIND[fields["kind"]](fields["message"])
    error.field = fields.get("field")
    error.offset = fields.get("offset")
    return error


def from_text(text: str) -> Error:
    """The native module raises what this gives."""
    return from_json(json.loads(text))
