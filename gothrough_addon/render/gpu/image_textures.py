"""The GPU's copies of the images that records name."""

import gpu
from gpu.types import GPUTexture

from ...sync import images
from ...sync.records import ImageKey


def image_texture(key: ImageKey | None) -> GPUTexture:
    """White, if the image has gone since the scene was read."""
    if (image := images.find(key)) is not None:
        return gpu.texture.from_image(image)
    white = GPUTexture((1, 1))
    white.clear(format="FLOAT", value=(1.0, 1.0, 1.0, 1.0))
    return white
