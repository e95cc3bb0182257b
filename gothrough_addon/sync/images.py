"""Images in records: from Blender's data to a key, and back when they are drawn."""

import bpy
from bpy.types import Image

from .records import ImageKey


def key_of(image: Image | None) -> ImageKey | None:
    return None if image is None else ImageKey(image.original.session_uid, image.name)


def find(key: ImageKey | None) -> Image | None:
    """The image, if it is still there and has pixels."""
    if key is None:
        return None
    image = bpy.data.images.get(key.name)
    if image is None or image.session_uid != key.key:
        image = next((each for each in bpy.data.images if each.session_uid == key.key), None)
    return image if image is not None and all(image.size) else None  # pyright: ignore
