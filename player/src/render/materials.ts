/** A shader for each material of the level, in each of the ways that it is drawn. */

import * as THREE from "three";
import type { MaterialJson, ProgramJson } from "../level/format";
import type { Level, Part } from "../level/level";
import { stencilled } from "./drawList";
import { type Nodes, sceneShader, skyShader, type Uniforms } from "./shaders";
import { dataTexture } from "./textures";

/** `FILTER` multiplies what is behind tinted glass, and `GLASS` adds the glass's own light. */
export type Pass = "SOLID" | "CAP" | "GLASS" | "FILTER" | "SHADOW";
const PASSES = { SOLID: 0, CAP: 1, GLASS: 2, FILTER: 3, SHADOW: 4 };
const FLAGS = {
  SOLID: ["SHADED"],
  CAP: ["SHADED", "CAP"],
  GLASS: ["SHADED", "GLASS"],
  FILTER: ["FILTER", "GLASS"],
  SHADOW: ["SHADOW"],
};

export class Materials {
  /** Uniforms that single draws set. */
  readonly probe = { value: new THREE.Matrix4() };
  readonly mark = { value: 0 };
  readonly skyRows = [0, 1, 2].map(() => ({ value: new THREE.Vector4() }));
  readonly sky: THREE.RawShaderMaterial | null = null;
  private readonly known = new Map<MaterialJson, THREE.RawShaderMaterial[]>();
  private readonly tables = new Map<ProgramJson, THREE.Texture>();
  private readonly skyMap: Uniforms = {};
  private readonly lightmap: Uniforms = {};

  /** `lightFlags` and `lightUniforms` are what `lamps.glsl` needs in this level. */
  constructor(
    private readonly level: Level,
    private readonly images: THREE.Texture[],
    private readonly lightFlags: string[],
    private readonly lightUniforms: Uniforms,
  ) {
    const { sky, bake } = level.json.drawing;
    if (bake) {
      this.lightmap.baked_atlas = { value: dataTexture(level.glb, bake.image, true) };
      this.lightmap.baked_clearances = { value: dataTexture(level.glb, bake.clearances) };
    }
    if (sky.program && sky.reflections) {
      const [row_x, row_y, row_z] = this.skyRows;
      const black = [0, 0, 0];
      const own = this.uniformsOf([black, sky.colour, black, black], 1, sky.program);
      this.skyMap.sky_map = { value: dataTexture(level.glb, sky.reflections) };
      this.sky = stencilled(
        skyShader({ ...own, row_x, row_y, row_z }, this.nodes(sky.program, "surface")),
      );
      this.sky.depthWrite = false;
    }
  }

  /** With `byProbe` it is lit as a traveller in a baked level is. */
  of({ material, geometry }: Part, pass: Pass, byProbe = false): THREE.RawShaderMaterial {
    const isLit = pass !== "SHADOW" && pass !== "FILTER";
    const isPainted = isLit && "matte" in geometry.attributes;
    const light = !isLit ? 0 : byProbe ? 1 : "lightmap" in geometry.attributes ? 2 : 0;
    let variants = this.known.get(material);
    if (!variants) {
      variants = [];
      this.known.set(material, variants);
    }
    const number = 6 * PASSES[pass] + 2 * light + +isPainted;
    variants[number] ??= this.make(
      material,
      pass,
      [[], ["BAKED", "PROBE"], ["BAKED", "LIGHTMAP"]][light],
      isPainted,
    );
    return variants[number];
  }

  private make(material: MaterialJson, pass: Pass, baked: string[], isPainted: boolean) {
    const flags = [...FLAGS[pass], ...baked];
    const isLit = flags.includes("SHADED");
    const program = isLit || material.isMasked ? material.program : null;
    const uniforms = this.uniformsOf(material.colours, material.roughness, program);
    const add = (wanted: unknown, flag: string, more: Uniforms = {}) => {
      if (wanted) flags.push(flag);
      if (wanted) Object.assign(uniforms, more);
    };
    add(material.isMasked || material.colours[3].some(Boolean), "ALPHA_INPUT");
    add(material.isOneSided && pass !== "SHADOW" && pass !== "CAP", "ONE_SIDED");
    add(isPainted, "PAINTED");
    add(isLit && material.isGlossy, "GLOSSY");
    add(isLit && this.sky, "SKY_MAP", this.skyMap);
    if (isLit) {
      flags.push(...this.lightFlags);
      Object.assign(uniforms, this.lightUniforms, baked.includes("LIGHTMAP") ? this.lightmap : {});
    }
    if (baked.includes("PROBE")) uniforms.probe_rows = this.probe;
    if (pass === "SHADOW") uniforms.mark = this.mark;
    const made = sceneShader(
      flags,
      uniforms,
      program && this.nodes(program, isLit ? "surface" : "alpha"),
    );
    if (flags.includes("GLASS")) {
      made.depthWrite = false;
      made.blending = THREE.CustomBlending;
      made.blendSrc = pass === "FILTER" ? THREE.DstColorFactor : THREE.OneFactor;
      const behind = material.isTinted ? THREE.OneFactor : THREE.OneMinusSrcAlphaFactor;
      made.blendDst = pass === "FILTER" ? THREE.ZeroFactor : behind;
    }
    return pass === "SHADOW" ? made : stencilled(made);
  }

  private nodes(program: ProgramJson, which: "surface" | "alpha"): Nodes {
    const source = this.level.json.drawing.sources[program[which]];
    return { source, values: program.values.length / 4, attributes: program.attributes };
  }

  private uniformsOf(
    colours: number[][],
    roughness: number,
    program: ProgramJson | null,
  ): Uniforms {
    const [diffuse, emission, specular, transmission] = colours.map((colour) => [
      ...colour,
      roughness,
    ]);
    const values = new Float32Array(program?.values.length ? program.values : [0, 0, 0, 0]);
    const uniforms: Uniforms = {
      material: { value: { diffuse, emission, specular, transmission, values } },
    };
    program?.images.forEach((image, number) => {
      uniforms[`node_image${number}`] = { value: this.images[image] };
    });
    if (program?.tables) {
      if (!this.tables.has(program))
        this.tables.set(program, dataTexture(this.level.glb, program.tables));
      uniforms.node_tables = { value: this.tables.get(program) };
    }
    return uniforms;
  }
}
