"""One texture file in memory."""

import json
import os
import threading
import warnings
from collections.abc import Callable
from typing import Any, Literal, Protocol, runtime_checkable

from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _arguments, _native, _pixels
from ._arguments import Buffer, Option, StrPath
from ._errors import IoError, RequestError, TextureWarning
from ._outcomes import TextureInfo


@runtime_checkable
class Readable(Protocol):
    """A file that is open for reading bytes."""

    def read(self) -> bytes: ...


@runtime_checkable
class Writable(Protocol):
    """A file that is open for writing bytes."""

    def write(self, data: bytes, /) -> object: ...


class Texture:
    """A texture file, as `texkit.open` and `texkit.create` give it. Threads may share one.

    Only a GXT holds several textures. The shape and the format here are those of the first.

    >>> texkit.open("game/materials/wall.vtf")
    <texkit.Texture vtf 16x8 DXT5, mips=5>
    """

    def __init__(self, file: _native.File) -> None:
        if not isinstance(file, _native.File):
            raise RequestError("a Texture comes from texkit.open or texkit.create")
        self._file = file
        self._editing = threading.Lock()
        self._description: dict[str, Any] = json.loads(file.describe())

    @property
    def container(self) -> str:
        """The kind of file, such as "vtf"."""
        return str(self._description["container"])

    @property
    def textures(self) -> list[TextureInfo]:
        """The shape, format and usage of each texture."""
        return [TextureInfo(**texture) for texture in self._description["textures"]]

    @property
    def _first(self) -> TextureInfo:
        return TextureInfo(**self._description["textures"][0])

    @property
    def width(self) -> int:
        """The width of the largest level."""
        return self._first.width

    @property
    def height(self) -> int:
        """The height of the largest level."""
        return self._first.height

    @property
    def depth(self) -> int:
        """The slices of a volume, or 1."""
        return self._first.depth

    @property
    def layers(self) -> int:
        """The layers of an array, or the frames of an animation."""
        return self._first.layers

    @property
    def faces(self) -> int:
        """1, or 6 for a cube, or 7 with a sphere map."""
        return self._first.faces

    @property
    def mips(self) -> int:
        """The levels, with the largest."""
        return self._first.mips

    @property
    def format(self) -> str:
        """The container's name for the pixel format."""
        return self._first.format

    @property
    def metadata(self) -> dict[str, Any]:
        """The container's own fields, as `texkit info` lists them."""
        return dict(json.loads(self._file.metadata()))

    def decode(
        self,
        *,
        mip: int = 0,
        layer: int = 0,
        face: int = 0,
        slice: int = 0,
        texture: int = 0,
        dtype: DTypeLike | None = None,
        out: NDArray[Any] | None = None,
    ) -> NDArray[Any]:
        """The stored values of one surface, as RGBA of shape (height, width, 4), with the top row first.

        `dtype` is uint8, uint16 or float32, and by default that of `out` or else uint8. Only floats keep values
        outside 0 to 1. `out` is an array to fill and return.

        >>> texkit.open("game/materials/wall.vtf").decode(mip=1).shape
        (4, 8, 4)
        """
        file = self._file
        place = _place(texture, layer, face, slice, mip)
        return _pixels.decoded(
            lambda sample_bytes: file.decoded_shape(place, sample_bytes),
            lambda array: file.decode(place, array),
            dtype,
            out,
        )

    def replace(
        self,
        pixels: ArrayLike,
        *,
        mip: int = 0,
        layer: int = 0,
        face: int = 0,
        slice: int = 0,
        texture: int = 0,
        **options: Option,
    ) -> bool:
        """Give one surface new pixels, and tell whether any byte changed.

        Only the blocks that differ are encoded again, with the area under them in the smaller levels. `options` are
        the command's for encoding, with `keep_alpha` and `keep_palette`. Another size needs `resize="picture"`.

        >>> texture = texkit.open("game/materials/wall.vtf")
        >>> texture.replace(texture.decode())
        False
        """
        place = _place(texture, layer, face, slice, mip)
        pictures = _pixels.pictures(pixels)
        with self._editing:
            (file, remarks), is_changed = self._file.replace(place, pictures, _arguments.keywords(options))
            known = self._file.warnings()
            self._file = file
            self._description = json.loads(file.describe())
        _warn([remark for remark in remarks if remark not in known])
        return is_changed

    def convert(self, container: str | None = None, **options: Option) -> "Texture":
        """A copy in another container, or with what `options` name changed. Blocks are copied where they can be.

        >>> texkit.open("game/materials/wall.vtf").convert("dds", mips=2)
        <texkit.Texture dds 16x8 BC3_UNORM, mips=2>
        """
        kind = self._description["extension"] if container is None else _arguments.text("container", container)
        file, remarks = self._file.convert(kind, _arguments.keywords(options))
        _warn(remarks)
        return Texture(file)

    def save(self, file: StrPath | Writable) -> None:
        """Write to a file object, or to a path, whose old file is replaced whole or not at all.

        A path with the extension of another container, or of a picture, gets a conversion.

        >>> texkit.open("game/materials/wall.vtf").save("wall.png")
        """
        if isinstance(file, Writable):
            file.write(self.to_bytes())
        else:
            _warn(self._file.save(_arguments.path("file", file)))

    def to_bytes(self) -> bytes:
        """The whole file, with every edit.

        >>> texkit.open("game/materials/wall.vtf").to_bytes()[:3]
        b'VTF'
        """
        return self._file.to_bytes()

    def __repr__(self) -> str:
        counts = {"depth": self.depth, "layers": self.layers, "faces": self.faces, "mips": self.mips}
        shape = "".join(f", {name}={count}" for name, count in counts.items() if count > 1)
        return f"<texkit.Texture {self.container} {self.width}x{self.height} {self.format}{shape}>"

    def _repr_png_(self) -> bytes:
        return self._file.to_png()

    def __reduce__(self) -> tuple[Callable[[bytes, str], "Texture"], tuple[bytes, str]]:
        return _unpickled, (self.to_bytes(), self._description["extension"])


def open(source: StrPath | Readable | Buffer, **limits: Option) -> Texture:
    """Read a texture from a path, which may lead through archives, from a file object or from any buffer.

    `limits` are the command's `limit_bytes`, `limit_surfaces`, `limit_pixels`, `limit_entries` and `name_encoding`.

    >>> texkit.open("pak01_dir.vpk/materials/wall.vtf").format
    'DXT5'
    """
    options = _arguments.keywords(limits)
    if isinstance(source, str | os.PathLike):
        file = _read(_arguments.path("source", source), options)
    else:
        data = source.read() if isinstance(source, Readable) else source
        # The texture borrows `bytes`. Any other buffer could change under it.
        owned = data if isinstance(data, bytes) else _arguments.view("the texture's data", data).tobytes()
        file = _native.File.parse(owned, "", options)
    _warn(file.warnings())
    return Texture(file)


def create(
    pixels: ArrayLike,
    container: str,
    *,
    as_: Literal["layers", "cube", "volume"] | None = None,
    **options: Option,
) -> Texture:
    """Make a texture of an array of shape (height, width) or (height, width, channels), with any strides.

    One to four channels are grey, grey with alpha, RGB and RGBA. They are uint8, uint16, or floats with 1 for white.
    Floats count as linear light, as in an EXR. With `as_`, a further first axis has the layers, faces or slices.
    `options` are the command's for encoding and for the container.

    >>> texkit.create(np.zeros((6, 8, 8, 3), np.uint8), "ktx2", as_="cube", format="bc7", mips="all").faces
    6
    """
    file, remarks = _native.File.create(
        _pixels.pictures(pixels, several=as_ is not None),
        "layers" if as_ is None else _arguments.text("as_", as_),
        _arguments.text("container", container),
        _arguments.keywords(options),
    )
    _warn(remarks)
    return Texture(file)


def _read(path: str, options: _arguments.Keywords) -> _native.File:
    try:
        return _native.File.read(path, options)
    except IoError as error:
        # The native error has no errno, and Python's programs expect this class.
        try:
            os.stat(path)
        except FileNotFoundError as missing:
            raise missing from error
        except (OSError, ValueError):
            pass
        raise


def _unpickled(data: bytes, extension: str) -> Texture:
    return Texture(_native.File.parse(data, extension, []))


def _place(texture: int, layer: int, face: int, slice: int, mip: int) -> tuple[int, int, int, int, int]:
    count = _arguments.count
    return (
        count("texture", texture),
        count("layer", layer),
        count("face", face),
        count("slice", slice),
        count("mip", mip),
    )


def _warn(remarks: list[str]) -> None:
    """Warn at the line that called the caller."""
    for remark in dict.fromkeys(remarks):
        warnings.warn(remark, TextureWarning, stacklevel=3)
