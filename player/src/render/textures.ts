/** A level's images, as three.js textures. */

import * as THREE from "three";
import type { ArrayJson, DrawingJson } from "../level/format";
import type { Glb } from "../level/glb";

/** RGBA texels by row and column. They are read one by one unless they are `smooth`. */
export function dataTexture(glb: Glb, json: ArrayJson, smooth = false): THREE.Texture {
  const type = json.type === "float16" ? THREE.HalfFloatType : THREE.FloatType;
  const texture = new THREE.DataTexture(
    glb.array(json),
    json.shape[1],
    json.shape[0],
    THREE.RGBAFormat,
    type,
  );
  if (smooth) texture.minFilter = texture.magFilter = THREE.LinearFilter;
  texture.needsUpdate = true;
  return texture;
}

/** The view transform's lookup table. */
export function colourTable(glb: Glb, json: ArrayJson): THREE.Texture {
  const texture = new THREE.Data3DTexture(
    glb.array(json),
    ...(json.shape.slice(0, 3) as [number, number, number]),
  );
  texture.minFilter = texture.magFilter = THREE.LinearFilter;
  texture.needsUpdate = true;
  return texture;
}

/** It repeats and has mipmaps, as `node_image.glsl` expects. */
export async function loadImage(
  glb: Glb,
  json: DrawingJson["textures"][number],
): Promise<THREE.Texture> {
  let texture: THREE.Texture;
  if ("texels" in json) {
    texture = dataTexture(glb, json.texels, true);
  } else {
    const options = {
      imageOrientation: "flipY",
      premultiplyAlpha: "none",
      colorSpaceConversion: "none",
    } as const;
    texture = new THREE.Texture(await createImageBitmap(new Blob([glb.bytes(json.file)]), options));
    texture.colorSpace = json.isSrgb ? THREE.SRGBColorSpace : THREE.NoColorSpace;
    texture.flipY = false;
  }
  texture.wrapS = texture.wrapT = THREE.RepeatWrapping;
  texture.minFilter = THREE.LinearMipmapLinearFilter;
  texture.generateMipmaps = texture.needsUpdate = true;
  return texture;
}
