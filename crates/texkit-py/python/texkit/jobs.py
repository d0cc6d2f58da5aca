"""The command's jobs, for files, folders and archives.

Each takes the command's long options as keywords, with `_` for `-`: `all_mips=True`, `only=["*.vtf"]`,
`resize=(512, 256)`. `progress` is called on the caller's thread with the inputs that are done and their total.

An input that fails has an `error` in its outcome, and does not stop the others. A job that cannot start raises.
Ctrl-C, or an exception from `progress`, stops a job and leaves no file half written.
"""

import json
from collections.abc import Callable, Iterable, Mapping
from typing import Literal, TypeAlias

from . import _arguments, _native
from ._arguments import Option, StrPath
from ._errors import RequestError
from ._outcomes import AnyOutcome, Comparison, Description, Finding, Outcome, Outcomes, Shrinkage

Paths: TypeAlias = StrPath | Iterable[StrPath]
Progress: TypeAlias = Callable[[int, int], object] | None


def info(paths: Paths, *, progress: Progress = None, **options: Option) -> Outcomes[Description]:
    """Describe textures, or list what a model, a material or a map uses.

    >>> texkit.info("game")[0].textures[0].format
    'DXT5'
    """
    inputs = _arguments.paths("paths", paths)
    return _run(Description, "info", inputs, options, progress)


def validate(paths: Paths, *, progress: Progress = None, **options: Option) -> Outcomes[Description]:
    """Decode every surface, and warn of what the game would refuse.

    >>> [outcome.error for outcome in texkit.validate("game")]
    [None]
    """
    inputs = _arguments.paths("paths", paths)
    return _run(Description, "validate", inputs, options, progress)


def extract(paths: Paths, output: StrPath, *, progress: Progress = None, **options: Option) -> Outcomes[Outcome]:
    """Save every picture of every texture in the folder `output`.

    >>> texkit.extract("game", "pictures")[0].outputs[0].name
    'wall.png'
    """
    inputs = _arguments.paths("paths", paths)
    return _run(Outcome, "extract", inputs, options | {"output": output}, progress)


def replace(
    game: StrPath, pictures: Paths, output: StrPath | None = None, *, progress: Progress = None, **options: Option
) -> Outcomes[Outcome]:
    """Put painted pictures back, and write the textures that change to `output`, or `in_place`.

    >>> _ = texkit.extract("game", "pictures")
    >>> texkit.replace("game", "pictures", "mod.vpk")[0].status
    'unchanged'
    """
    inputs = [_arguments.path("game", game), *_arguments.paths("pictures", pictures)]
    return _run(Outcome, "replace", inputs, options | {"output": output}, progress)


def convert(
    paths: Paths, output: StrPath | None = None, *, progress: Progress = None, **options: Option
) -> Outcomes[Outcome]:
    """Turn textures into pictures, pictures into textures, or one texture into another.

    >>> texkit.convert("game", "converted", to="dds")[0].outputs[0].name
    'wall.dds'
    """
    inputs = _arguments.paths("paths", paths)
    return _run(Outcome, "convert", inputs, options | {"output": output}, progress)


def create(
    pictures: Paths,
    output: StrPath,
    *,
    as_: Literal["layers", "cube", "volume", "textures", "skybox", "sheet"],
    progress: Progress = None,
    **options: Option,
) -> Outcomes[Outcome]:
    """Make one texture from several picture files. `texkit.create` makes one from an array.

    >>> texkit.jobs.create(["art/wall.png", "art/wall.png"], "frames.vtf", as_="layers")[0].status
    'written'
    """
    inputs = _arguments.paths("pictures", pictures)
    return _run(Outcome, "create", inputs, options | {"output": output, "as": as_}, progress)


def build(art: StrPath, output: StrPath, *, progress: Progress = None, **options: Option) -> Outcomes[Outcome]:
    """Turn a folder of art into a mod for Source or Godot, and redo only what changed.

    >>> texkit.build("art", "mod")[0].status
    'written'
    """
    inputs = [_arguments.path("art", art)]
    return _run(Outcome, "build", inputs, options | {"output": output}, progress)


def shrink(
    paths: Paths, output: StrPath | None = None, *, progress: Progress = None, **options: Option
) -> Outcomes[Shrinkage]:
    """Make texture files smaller, with the same pixels unless asked.

    >>> [(one.bytes_after < one.bytes_before) for one in texkit.shrink("game", "smaller", max_size=8)]
    [True]
    """
    inputs = _arguments.paths("paths", paths)
    return _run(Shrinkage, "shrink", inputs, options | {"output": output}, progress)


def audit(game: Paths, *, progress: Progress = None, **options: Option) -> Outcomes[Finding]:
    """Report what is missing, unused or wasted in a Source addon.

    >>> [one.finding for one in texkit.audit("game")]
    ['unnamed']
    """
    inputs = _arguments.paths("game", game)
    return _run(Finding, "audit", inputs, options, progress)


def compare(
    a: StrPath, b: StrPath, output: StrPath | None = None, *, progress: Progress = None, **options: Option
) -> Outcomes[Comparison]:
    """Measure how two textures, pictures, folders or archives differ. `output` gets pictures of where.

    >>> texkit.compare("game", "pak01_dir.vpk")[0].equal
    True
    """
    inputs = [_arguments.path("a", a), _arguments.path("b", b)]
    return _run(Comparison, "compare", inputs, options | {"output": output}, progress)


def preview(path: StrPath, output: StrPath, *, progress: Progress = None, **options: Option) -> Outcomes[Outcome]:
    """Write a contact sheet of a texture, or the thumbnails of a folder or an archive.

    >>> texkit.preview("game/materials/wall.vtf", "sheet.png")[0].status
    'written'
    """
    inputs = [_arguments.path("path", path)]
    return _run(Outcome, "preview", inputs, options | {"output": output}, progress)


def pack(folder: StrPath, output: StrPath, *, progress: Progress = None, **options: Option) -> Outcomes[Outcome]:
    """Make a VPK, a GMA or a zip of a folder.

    >>> texkit.pack("game", "game.zip")[0].status
    'written'
    """
    inputs = [_arguments.path("folder", folder)]
    return _run(Outcome, "pack", inputs, options | {"output": output}, progress)


def unpack(
    archives: Paths, output: StrPath | None = None, *, progress: Progress = None, **options: Option
) -> Outcomes[Outcome]:
    """Save every entry of archives as it is, or list them with `dry_run`.

    >>> [entry.path.name for entry in texkit.unpack("pak01_dir.vpk", dry_run=True)]
    ['wall.vtf']
    """
    inputs = _arguments.paths("archives", archives)
    return _run(Outcome, "unpack", inputs, options | {"output": output}, progress)


def _run(
    kind: type[AnyOutcome], job: str, inputs: list[str], options: Mapping[str, Option], progress: Progress
) -> Outcomes[AnyOutcome]:
    if progress is not None and not callable(progress):
        raise RequestError("progress must be a function of the inputs that are done and their total")
    lines, summary = _native.run_job(job, inputs, _arguments.keywords(options), progress)
    return Outcomes((kind._from_json(json.loads(line)) for line in lines), "\n".join(summary))
