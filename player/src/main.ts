/** The way in. `page.html` unpacks this script and the level, and calls `startGoThrough`. */

import { App } from "./app";
import { hostCalls } from "./host";
import { Level } from "./level/level";
import { Simulation } from "./play/simulation";
import { Renderer } from "./render/renderer";

declare global {
  interface Window {
    gothrough: { ready: Promise<void> };
    startGoThrough(level: ArrayBuffer, progress: (share: number) => void): Promise<void>;
  }
}

window.startGoThrough = async (data, progress) => {
  const level = new Level(data);
  const canvas = document.body.appendChild(document.createElement("canvas"));
  const renderer = await Renderer.create(canvas, level, progress);
  const newGame = () => Simulation.create(level);
  const app = new App(await newGame(), renderer, newGame);
  Object.defineProperties(window.gothrough, Object.getOwnPropertyDescriptors(hostCalls(app)));
};
