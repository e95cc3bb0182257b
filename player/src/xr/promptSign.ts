/** A prompt in a headset: a stick moves a mark over its choices, and a trigger takes one. */

import type { Choice, Prompt } from "../ui/prompt";

const MOST_SHOWN = 9;

export class PromptSign {
  /** Nothing is marked at first, so that no answer is favoured. */
  private marked = -1;
  private readonly choices: Choice[];

  constructor(readonly prompt: Prompt) {
    this.choices = [...(prompt.answers ?? []), ...prompt.actions];
    if (!prompt.answers?.length) this.marked = 0;
  }

  move(by: number): void {
    this.marked = Math.min(Math.max(this.marked + by, 0), this.choices.length - 1);
  }

  take(): void {
    this.choices[this.marked]?.act();
  }

  get text(): string {
    const { title, text, fault = "" } = this.prompt;
    const lines = this.choices.map(({ label }, place) =>
      place === this.marked ? `> ${label} <` : label,
    );
    const first = Math.max(Math.min(this.marked - (MOST_SHOWN >> 1), lines.length - MOST_SHOWN), 0);
    const more = first + MOST_SHOWN < lines.length ? ["..."] : [];
    const words = [title, ...text, fault].filter(Boolean);
    return [
      ...words,
      "",
      ...lines.slice(first, first + MOST_SHOWN),
      ...more,
      "",
      "Stick: choose. Trigger: confirm.",
    ].join("\n");
  }
}
