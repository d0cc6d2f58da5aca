"""A plug-in for Pillow. Importing it registers every container but DDS, which Pillow has itself.

>>> import texkit.pillow
>>> from PIL import Image
>>> with Image.open("game/materials/wall.vtf") as image:
...     image.save("wall.ktx2", pixel_format="bc7", mips="all")

An image is RGBA. Its frames are the largest level of each texture, layer, face and slice. `save` takes the options of
`texkit.create`, with `pixel_format` for `format`, and with `save_all` it stores the frames as layers, or `as_` you say.
"""

import itertools
import os
from collections.abc import Iterable
from functools import partial
from typing import IO, Any

import numpy as np
from PIL import Image, ImageFile, ImageSequence

from . import _native, _texture
from ._errors import Error

_EXTENSIONS = {extensions[0]: extensions for extensions in _native.containers()}


class TextureImageFile(ImageFile.ImageFile):
    """What `Image.open` gives for a texture."""

    format_description = "Game texture"

    texture: _texture.Texture
    """The whole file, with its mips."""

    # A copy or a pickle has only the pixels of one frame.
    _is_loaded = True
    _frame = 0

    def _open(self) -> None:
        assert self.fp is not None
        try:
            self.texture = _texture.open(self.fp)
        except Error as error:
            raise OSError(str(error)) from error
        self._frames = [
            (number, *place)
            for number, info in enumerate(self.texture.textures)
            for place in itertools.product(range(info.layers), range(info.faces), range(info.depth))
        ]
        self._sizes = [(info.width, info.height) for info in self.texture.textures]
        self.format = self.texture.container.upper()
        self.n_frames = len(self._frames)
        self.is_animated = self.n_frames > 1
        self.info["pixel_format"] = self.texture.format
        self._select(0)

    def _select(self, frame: int) -> None:
        self._frame = frame
        self._is_loaded = False
        self._mode = "RGBA"
        self._size = self._sizes[self._frames[frame][0]]

    def seek(self, frame: int) -> None:
        """Go to a frame, or raise `EOFError`."""
        if not 0 <= frame < self.n_frames:
            raise EOFError(f"there is no frame {frame}")
        if frame != self._frame:
            self._select(frame)

    def tell(self) -> int:
        """The number of the current frame."""
        return self._frame

    def load(self) -> Any:
        """Decode the current frame."""
        if not self._is_loaded:
            texture, layer, face, slice = self._frames[self._frame]
            try:
                pixels = self.texture.decode(texture=texture, layer=layer, face=face, slice=slice)
            except Error as error:
                raise OSError(str(error)) from error
            self.im = Image.frombytes("RGBA", self.size, pixels.data).im
            self._is_loaded = True
            self.readonly = 0
            if self._exclusive_fp and self.fp is not None:
                self.fp.close()
            self.fp = None
        return Image.Image.load(self)


def _pixels(image: Image.Image) -> np.ndarray:
    if image.mode == "I":
        image = image.convert("I;16")
    is_plain = image.mode in ("L", "LA", "RGB", "RGBA", "I;16", "I;16B", "F") and "transparency" not in image.info
    return np.asarray(image if is_plain else image.convert("RGBA"))


def _save(container: str, save_all: bool, image: Image.Image, file: IO[bytes], name: str | bytes) -> None:
    options = {str(key): value for key, value in image.encoderinfo.items()}
    options["format"] = options.pop("pixel_format", None)
    # Scripts pass these to every writer, and Pillow has emptied the file by now.
    options.pop("optimize", None)
    if isinstance(options.get("quality"), int):
        del options["quality"]
    appended: Iterable[Image.Image] = options.pop("append_images", ())
    # Godot tells an array from a volume by the extension.
    extension = os.path.splitext(os.fsdecode(name))[1][1:].lower()
    kind = extension if extension in _EXTENSIONS[container] else container
    if save_all:
        frames = [_pixels(frame) for one in (image, *appended) for frame in ImageSequence.Iterator(one)]
        options.setdefault("as_", "layers")
        _texture.create(frames, kind, **options).save(file)
    else:
        _texture.create(_pixels(image), kind, **options).save(file)


def _register(container: str) -> None:
    name = container.upper()
    Image.register_open(name, TextureImageFile, lambda head: _native.detect(bytes(head)) == container)
    Image.register_save(name, partial(_save, container, False))
    Image.register_save_all(name, partial(_save, container, True))
    Image.register_extensions(name, [f".{extension}" for extension in _EXTENSIONS[container]])


def register_dds() -> None:
    """Have texkit read and write DDS in Pillow's place, with every format, frames and mips."""
    # Pillow would otherwise load its own plug-in later, over this one.
    Image.init()
    _register("dds")


for _container in _EXTENSIONS:
    if _container != "dds":
        _register(_container)
