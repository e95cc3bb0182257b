/** What stands over the picture in a headset: a vignette for comfort, and text a metre ahead. */

import * as THREE from "three";
import * as maps from "../core/geometry/maps";
import { type DrawList, EVERYWHERE } from "../render/drawList";
import type { Eye } from "../render/renderer";
import { shader } from "../render/shaders";

const [WIDTH, HEIGHT, LINE] = [1024, 1024, 44];
const SIGN = new THREE.PlaneGeometry(1, 1).translate(0, 0, -1);

function blended(uniforms: Record<string, THREE.IUniform>, vertex: string, fragment: string) {
  const material = shader(
    [],
    uniforms,
    "",
    `out vec2 v_place;\n${vertex}`,
    `in vec2 v_place;\n${fragment}`,
  );
  material.blending = THREE.CustomBlending;
  material.depthTest = false;
  return material;
}

export class XrOverlay {
  /** From 0, which is the whole view, to 1. */
  readonly narrowing = { value: 0 };
  private text = "";
  private readonly sheet = Object.assign(document.createElement("canvas"), {
    width: WIDTH,
    height: HEIGHT,
  });
  private readonly texture = new THREE.CanvasTexture(this.sheet);
  private readonly headToClip = { value: new THREE.Matrix4() };
  private readonly vignette = blended(
    { narrowing: this.narrowing },
    "void main() { v_place = position.xy; gl_Position = vec4(position, 1.0); }",
    "void main() { float open = 1.6 - 1.15 * narrowing; colour = vec4(0.0, 0.0, 0.0, smoothstep(open, open + 0.3, length(v_place))); }",
  );
  private readonly sign = blended(
    { letters: { value: this.texture }, head_to_clip: this.headToClip },
    "in vec2 uv; uniform mat4 head_to_clip; void main() { v_place = uv; gl_Position = head_to_clip * vec4(position, 1.0); }",
    "void main() { colour = texture(letters, v_place); }",
  );

  private readonly pen = Object.assign(this.sheet.getContext("2d") as CanvasRenderingContext2D, {
    font: `${0.8 * LINE}px system-ui, sans-serif`,
    textAlign: "center",
    textBaseline: "middle",
  });

  fits(text: string): boolean {
    return this.wrapped(text).length <= HEIGHT / LINE;
  }

  private wrapped(text: string): string[] {
    const lines: string[] = [];
    for (const paragraph of text.split("\n")) {
      lines.push("");
      for (const word of paragraph.split(" ")) {
        const longer = `${lines.at(-1)} ${word}`.trim();
        if (this.pen.measureText(longer).width < WIDTH - LINE) lines[lines.length - 1] = longer;
        else lines.push(word);
      }
    }
    return lines;
  }

  /** A few lines stand below the middle of the view, and many in its middle. */
  setText(text: string): void {
    const { pen } = this;
    if (text === this.text) return;
    this.text = text;
    pen.clearRect(0, 0, WIDTH, HEIGHT);
    const lines = this.wrapped(text).slice(0, HEIGHT / LINE);
    const first = HEIGHT / LINE / 2 + (lines.length > 4 ? -lines.length / 2 : 3);
    lines.forEach((line, place) => {
      if (!line) return;
      const row = first + place;
      const width = pen.measureText(line).width + LINE;
      pen.fillStyle = "#000c";
      pen.fillRect((WIDTH - width) / 2, row * LINE, width, LINE);
      pen.fillStyle = "#fff";
      pen.fillText(line, WIDTH / 2, (row + 0.5) * LINE);
    });
    this.texture.needsUpdate = true;
  }

  draw(list: DrawList, { lens, x, y }: Eye, headToEye: THREE.Matrix4): void {
    const viewport = new THREE.Vector4(x, y, lens.width, lens.height);
    const state = { block: 0, stencil: 0, viewport, scissor: viewport };
    if (this.narrowing.value > 0.01) list.add(state, EVERYWHERE, this.vignette);
    if (!this.text) return;
    list.add(state, SIGN, this.sign, undefined, () => {
      this.headToClip.value = maps.product(lens.eyeToClip(lens.far), headToEye);
      this.sign.uniformsNeedUpdate = true;
    });
  }
}
