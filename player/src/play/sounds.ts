/** Playing a level's Speakers, footsteps and impacts with Web Audio. */

import type { Vector3 } from "three";
import { CROSSOVER, type Emitter, gains, PLAIN_EMITTER } from "../core/audio/ears";
import { Hearing, type Place } from "../core/audio/propagation";
import * as maps from "../core/geometry/maps";
import { hitsAmong } from "../core/geometry/solids";
import { type Body, TICK } from "../core/physics/body";
import { CharacterController } from "../core/physics/character";
import type { SpeakerJson } from "../level/format";
import { located } from "../poses/snapshot";
import { onBody, type Viewer } from "../poses/viewer";
import type { SimulatedObjects } from "./simulatedObjects";

/** In seconds: how often the ways are found again, and how quickly gains follow. */
const [PERIOD, EASE] = [0.08, 0.05];
/** In metres, and in metres a second: the changes of speed that are just heard, and the loudest. */
const [STRIDE, SOFTEST, HARDEST] = [0.9, 1, 8];
const STEP_VOLUME = 0.4;

interface Voice {
  readonly wave: number;
  readonly began: number;
  readonly loops: boolean;
  readonly volume: number;
  readonly pitch: number;
  readonly emitter: Emitter;
  /** The low band and the whole sound, each for the left and the right ear. */
  nodes?: { source: AudioBufferSourceNode; gains: GainNode[] };
}

/** A browser allows only a few, so all runs share one. */
let context: AudioContext | undefined;

export class Sounds {
  /** Each Speaker, and each body, makes one sound at a time. */
  private readonly voices = new Map<SpeakerJson | Body, Voice>();
  private readonly waiting: { speaker: SpeakerJson; time: number }[];
  private readonly buffers = new Map<number, AudioBuffer>();
  private readonly last = new Map<Body, { velocity: Vector3; walked: number }>();
  private isAudible = false;
  private heardAt = -Infinity;

  constructor(
    private readonly simulated: SimulatedObjects,
    private readonly listener: () => Viewer,
  ) {
    const { speakers } = simulated.level.json.playback;
    this.waiting = speakers
      .flatMap((speaker) => speaker.starts.map((time) => ({ speaker, time })))
      .sort((a, b) => a.time - b.time);
    this.update(0);
  }

  setAudible(audible: boolean): void {
    this.isAudible =
      audible && this.simulated.level.json.playback.waves.length > 0 && "AudioContext" in window;
    if (this.isAudible) context ??= new AudioContext();
    if (this.isAudible) context?.resume();
    else for (const voice of this.voices.values()) silence(voice);
    this.heardAt = -Infinity;
  }

  /** Play the Speaker that is an object, from its start. */
  cue(key: number, time: number): void {
    const speaker = this.simulated.level.json.playback.speakers.find(
      ({ object }) => object === key,
    );
    if (speaker) this.start(speaker, { ...speaker, began: time });
  }

  private start(owner: SpeakerJson | Body, voice: Voice): void {
    silence(this.voices.get(owner));
    this.voices.set(owner, voice);
    this.heardAt = -Infinity;
  }

  /** Call after each tick. Only speed that is lost is a blow, so a throw or a jump is none. */
  noteNoises(time: number): void {
    const { playback, metre } = this.simulated.level.json;
    for (const body of playback.step === null && playback.knock === null
      ? []
      : this.simulated.present) {
      const size = (metre * body.scale) / body.unit;
      const last = this.last.get(body) ?? { velocity: body.velocity, walked: 0 };
      const before = maps.turn(body.startToEnd, last.velocity);
      const lost = before.clone().sub(body.velocity).dot(before.normalize()) / size;
      let [wave, volume, walked] = [
        lost > SOFTEST && body !== this.simulated.grip?.prop ? playback.knock : null,
        Math.min(lost / HARDEST, 1),
        0,
      ];
      if (body instanceof CharacterController) {
        walked = body.grounded
          ? Math.max(last.walked, 0) + (body.velocity.length() * TICK) / size
          : -1;
        const hasLanded = body.grounded && last.walked < 0 && lost > SOFTEST;
        [wave, volume] = [walked >= STRIDE || hasLanded ? playback.step : null, STEP_VOLUME];
      }
      this.last.set(body, {
        velocity: body.velocity.clone(),
        walked: walked < 0 ? walked : walked % STRIDE,
      });
      if (wave !== null && time > (this.voices.get(body)?.began ?? -1) + 0.12) {
        this.start(body, {
          wave,
          began: time,
          loops: false,
          volume,
          pitch: 1,
          emitter: PLAIN_EMITTER,
        });
      }
    }
  }

  /** The gains of all that is sounding: the low band for each ear, and then the high band. */
  private *heard(): Generator<[SpeakerJson | Body, Voice, number[]]> {
    const { simulated } = this;
    const [{ eyeToWorld, space }, { metre }] = [this.listener(), simulated.level.json];
    const ears = {
      right: maps.column(eyeToWorld, 0).normalize(),
      ahead: maps.column(eyeToWorld, 2).normalize().negate(),
      scale: maps.scaleOf(eyeToWorld),
      metre,
    };
    const barriers = (...segment: [Place["space"], Vector3, Vector3]) =>
      hitsAmong(simulated.world.solids, ...segment, (mesh) => mesh.isBarrier);
    const hearing = new Hearing(
      simulated.world.passages,
      barriers,
      { point: maps.column(eyeToWorld, 3), space },
      metre,
    );
    for (const [owner, voice] of this.voices) {
      const source =
        "wave" in owner
          ? this.frameOf(owner.object)
          : { eyeToWorld: owner.pose, space: owner.space };
      const ways = source
        ? hearing.waysTo({ point: maps.column(source.eyeToWorld, 3), space: source.space })
        : [];
      const axis = maps
        .column(source?.eyeToWorld ?? maps.IDENTITY, 2)
        .normalize()
        .negate();
      yield [
        owner,
        voice,
        gains(ways, voice.emitter, axis, ears).map((gain) => gain * voice.volume),
      ];
    }
  }

  /** How loud a Speaker is now in the left and the right ear, below the crossover. */
  loudness(key: number): number[] {
    return (
      [...this.heard()]
        .find(([owner]) => "wave" in owner && owner.object === key)?.[2]
        .slice(0, 2) ?? [0, 0]
    );
  }

  private frameOf(key: number): Viewer | null {
    const { snapshot, graph, level } = this.simulated;
    if (snapshot.hidden.has(key)) return null;
    const [frame, { json, sector }] = [maps.withoutScale(graph.world(key)), level.objects[key]];
    if (json.carrier !== undefined) return onBody(snapshot, json.carrier, frame);
    const { matrix, space } = located(snapshot.portals.passages, sector, frame);
    return { eyeToWorld: matrix, space };
  }

  update(time: number): void {
    const { waves } = this.simulated.level.json.playback;
    for (const { speaker, time: began } of this.waiting.splice(
      0,
      this.waiting.findLastIndex((each) => each.time <= time) + 1,
    )) {
      this.start(speaker, { ...speaker, began });
    }
    for (const [owner, { wave, began, loops, pitch }] of this.voices) {
      if (!loops && (time - began) * pitch > waves[wave].samples.shape[0] / waves[wave].rate)
        this.voices.delete(owner);
    }
    if (!this.isAudible || !context || !this.voices.size || time < this.heardAt + PERIOD) return;
    this.heardAt = time;
    for (const [, voice, [lowLeft, lowRight, left, right]] of this.heard()) {
      const isNew = !voice.nodes;
      voice.nodes ??= this.connect(context, voice, time);
      [lowLeft - left, lowRight - right, left, right].forEach((value, n) => {
        const gain = voice.nodes?.gains[n].gain;
        if (gain && isNew) gain.value = value;
        else gain?.setTargetAtTime(value, context?.currentTime ?? 0, EASE);
      });
    }
  }

  private connect(audio: AudioContext, { wave, began, loops, pitch }: Voice, time: number) {
    const buffer = this.buffers.get(wave) ?? this.decode(audio, wave);
    const source = new AudioBufferSourceNode(audio, { buffer, loop: loops, playbackRate: pitch });
    const pole = Math.exp((-2 * Math.PI * CROSSOVER) / audio.sampleRate);
    const [low, ears] = [
      source.connect(audio.createIIRFilter([1 - pole], [1, -pole])),
      audio.createChannelMerger(2),
    ];
    const nodes = [low, low, source, source].map((band, n) => {
      const gain = band.connect(audio.createGain());
      gain.connect(ears, 0, n & 1);
      return gain as GainNode;
    });
    ears.connect(audio.destination);
    source.onended = () => ears.disconnect();
    source.start(0, (Math.max(time - began, 0) * pitch) % buffer.duration);
    return { source, gains: nodes };
  }

  private decode(audio: AudioContext, wave: number): AudioBuffer {
    const { glb, json } = this.simulated.level;
    const { rate, samples } = json.playback.waves[wave];
    const buffer = audio.createBuffer(1, samples.shape[0], Math.min(Math.max(rate, 8000), 96_000));
    buffer.copyToChannel(
      Float32Array.from(glb.array(samples), (sample) => sample / 32767),
      0,
    );
    this.buffers.set(wave, buffer);
    return buffer;
  }
}

function silence(voice?: Voice): void {
  voice?.nodes?.source.stop();
  if (voice) voice.nodes = undefined;
}
