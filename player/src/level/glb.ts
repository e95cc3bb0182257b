/** Reading the binary glTF that holds a level. */

import type { ArrayJson, LevelJson } from "./format";

/** Halves are left as their bits, which is how WebGL takes them. */
const ARRAYS = {
  float32: Float32Array,
  float16: Uint16Array,
  uint32: Uint32Array,
  uint8: Uint8Array,
  int16: Int16Array,
};

export class Glb {
  readonly level: LevelJson;
  private readonly views: { byteOffset: number; byteLength: number }[];
  private readonly start: number;

  constructor(private readonly data: ArrayBuffer) {
    const length = new DataView(data).getUint32(12, true);
    const document = JSON.parse(new TextDecoder().decode(new Uint8Array(data, 20, length)));
    this.level = document.extensions.GOTHROUGH_level;
    this.views = document.bufferViews ?? [];
    this.start = 28 + length;
  }

  bytes(view: number): Uint8Array<ArrayBuffer> {
    const { byteOffset, byteLength } = this.views[view];
    return new Uint8Array(this.data, this.start + byteOffset, byteLength);
  }

  array({
    bufferView,
    type,
  }: ArrayJson): Float32Array | Uint32Array | Uint16Array | Uint8Array | Int16Array {
    const { byteOffset, byteLength } = this.bytes(bufferView);
    return new ARRAYS[type](this.data, byteOffset, byteLength / ARRAYS[type].BYTES_PER_ELEMENT);
  }
}
