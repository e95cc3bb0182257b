/** The way in. `page.html` unpacks this script, the levels and any study, and calls `startGoThrough`. */

import { App } from "./app";
import { hostCalls } from "./host";
import { Level } from "./level/level";
import { Simulation } from "./play/simulation";
import { createContext, Renderer } from "./render/renderer";
import type { StudyJson } from "./study/format";
import { linkedId } from "./study/ordering";
import { Progress } from "./study/progress";
import { StudyRunner } from "./study/runner";

declare global {
  interface Window {
    gothrough: { ready: Promise<void> };
    /** A study has a level for each of its conditions. */
    startGoThrough(
      levels: ArrayBuffer[],
      study: StudyJson | null,
      progress: (share: number) => void,
    ): Promise<void>;
  }
}

window.startGoThrough = async (levels, study, progress) => {
  const webgl = createContext(document.body.appendChild(document.createElement("canvas")));
  const renderers: Renderer[] = [];
  for (const data of levels) {
    const report = (share: number) => progress((renderers.length + share) / levels.length);
    renderers.push(await Renderer.create(webgl, new Level(data), report));
  }
  const newGame = (level: Level) => Simulation.create(level);
  const app = new App(await newGame(renderers[0].level), renderers, newGame);
  if (study) {
    const runner = new StudyRunner(new Progress(study, linkedId(location.search)), app);
    app.director = runner;
    await runner.arrive();
  }
  Object.defineProperties(window.gothrough, Object.getOwnPropertyDescriptors(hostCalls(app)));
};
