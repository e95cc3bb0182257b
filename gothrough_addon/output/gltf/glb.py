"""The binary glTF container: a JSON document and one buffer."""

import json
import struct
from typing import Any

import numpy as np

EXTENSION = "GOTHROUGH_level"
_TYPES = {"f": "float", "u": "uint", "i": "int"}


class Glb:
    """A file that is being put together."""

    def __init__(self, document: dict[str, Any] | None = None, buffer: bytes = b"") -> None:
        self.document = document or {"asset": {"version": "2.0", "generator": "GoThrough"}}
        self._buffer = bytearray(buffer)

    @classmethod
    def read(cls, data: bytes) -> "Glb":
        (length,) = struct.unpack_from("<I", data, 12)
        return cls(json.loads(data[20 : 20 + length]), data[28 + length :])

    def add_bytes(self, data: bytes) -> int:
        """Gives the number of the buffer view."""
        self._buffer += bytes(-len(self._buffer) % 4)
        views = self.document.setdefault("bufferViews", [])
        views.append({"buffer": 0, "byteOffset": len(self._buffer), "byteLength": len(data)})
        self._buffer += data
        return len(views) - 1

    def add_array(self, values: Any) -> dict[str, Any]:
        """Gives what the extension holds in the array's place."""
        kind = f"{_TYPES[values.dtype.kind]}{8 * values.itemsize}"
        view = self.add_bytes(np.ascontiguousarray(values).tobytes())
        return {"bufferView": view, "type": kind, "shape": list(values.shape)}

    def set_level(self, level: dict[str, Any]) -> None:
        self.document.setdefault("extensions", {})[EXTENSION] = level
        self.document.setdefault("extensionsUsed", []).append(EXTENSION)

    def to_bytes(self) -> bytes:
        buffer = self._buffer + bytes(-len(self._buffer) % 4)
        if buffer:
            self.document["buffers"] = [{"byteLength": len(buffer)}]
        text = json.dumps(self.document, separators=(",", ":"), allow_nan=False).encode()
        chunks = [(text + b" " * (-len(text) % 4), b"JSON"), (buffer, b"BIN\0")]
        body = b"".join(struct.pack("<I", len(data)) + kind + data for data, kind in chunks if data)
        return b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body


def matrix(values: Any) -> list[float]:
    """Column by column, as glTF has matrices."""
    return np.nan_to_num(values).T.ravel().tolist()
