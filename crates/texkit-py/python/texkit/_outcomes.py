"""What jobs give. The fields are the keys of the command's JSON, and one that does not apply keeps its default."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, Self, TypeVar

from . import _errors


@dataclass(frozen=True, kw_only=True)
class TextureInfo:
    """The shape, format and usage of one texture."""

    width: int
    height: int
    depth: int
    layers: int
    faces: int
    mips: int
    format: str
    usage: dict[str, str]
    """What the container says of colour space, content, wrap, filter and alpha."""
    selector: str | None = None
    """In GXT, the order of the format's channels."""


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What became of one input."""

    path: Path
    error: _errors.Error | None = None
    status: Literal["written", "planned", "skipped", "unchanged", "unmatched", "read", "failed"] = "read"
    outputs: list[Path] = field(default_factory=list)
    removed: list[Path] = field(default_factory=list)
    """The outputs of earlier runs whose paint or art is gone."""
    bytes: int | None = None
    """The size of the input, for `info`, `unpack` and `audit`."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def _from_json(cls, line: Mapping[str, Any]) -> Self:
        values = {own.name: line[own.name] for own in fields(cls) if own.name in line}
        for name in values.keys() & {"path", "other"}:
            values[name] = Path(values[name])
        for name in values.keys() & {"outputs", "removed"}:
            values[name] = [Path(path) for path in values[name]]
        if "textures" in values:
            values["textures"] = [TextureInfo(**texture) for texture in values["textures"]]
        if "error" in values:
            values.update(error=_errors.from_json(values["error"]), status="failed")
            values["error"].add_note(f"The input is {line['path']!r}.")
        return cls(**values)


@dataclass(frozen=True, kw_only=True)
class Description(Outcome):
    """An outcome of `info` or `validate`."""

    container: str | None = None
    textures: list[TextureInfo] = field(default_factory=list)
    metadata: dict[str, Any] = field(default_factory=dict)
    role: dict[str, Any] | None = None
    """What it is for: `content`, `alpha` and `because`."""
    uses: list[dict[str, Any]] = field(default_factory=list)
    """The files that a model, a material or a map names."""
    fixes: list[str] = field(default_factory=list)
    """Commands that remove the causes of warnings."""


@dataclass(frozen=True, kw_only=True)
class Comparison(Outcome):
    """An outcome of `compare`."""

    other: Path | None = None
    equal: bool = False
    max_difference: float | None = None
    different_pixels: int | None = None
    psnr: float | None = None


@dataclass(frozen=True, kw_only=True)
class Shrinkage(Outcome):
    """An outcome of `shrink`."""

    bytes_before: int | None = None
    bytes_after: int | None = None


@dataclass(frozen=True, kw_only=True)
class Finding(Outcome):
    """An outcome of `audit`. Without a `finding`, it has the error or the warnings of an input."""

    finding: Literal["missing", "unnamed", "duplicate", "unused_alpha", "conflict", "oversized"] | None = None
    message: str = ""
    used_by: list[str] = field(default_factory=list)


AnyOutcome = TypeVar("AnyOutcome", bound=Outcome)


class Outcomes(list[AnyOutcome]):
    """The outcomes of a job, in the order of its inputs."""

    summary: str
    """What the command says of the whole run, such as which archives it passed over."""

    def __init__(self, outcomes: Iterable[AnyOutcome] = (), summary: str = "") -> None:
        super().__init__(outcomes)
        self.summary = summary

    def check(self) -> Self:
        """Raise the error of the first input that failed, if any did.

        >>> len(texkit.validate("game").check())
        1
        """
        for outcome in self:
            if outcome.error is not None:
                raise outcome.error
        return self
