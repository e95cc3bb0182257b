/** A question or a notice that stops play, whether it shows on a screen or in a headset. */

import { element } from "./dom";

export interface Choice {
  readonly label: string;
  act(): void;
  readonly isChosen?: boolean;
}

export interface Prompt {
  readonly title: string;
  /** Paragraphs. */
  readonly text: readonly string[];
  readonly list?: readonly string[];
  readonly answers?: readonly Choice[];
  readonly field?: { value: string; isNumber: boolean; most: number; change(text: string): void };
  /** The first is the usual way on, unless there are answers. */
  readonly actions: readonly Choice[];
  readonly fault?: string;
  /** The level is behind it, and may be played. */
  readonly showsLevel?: boolean;
  /** It cannot be done in a headset. */
  readonly needsScreen?: boolean;
}

export function promptElements({
  text,
  list,
  answers,
  field,
  actions,
  fault,
}: Prompt): HTMLElement[] {
  const button = ({ label, act, isChosen }: Choice, isMain = false) =>
    element("button", { onclick: act, className: isMain || isChosen ? "main" : "" }, label);
  const made: HTMLElement[] = text
    .filter(Boolean)
    .map((each) => element("p", { className: "words" }, each));
  if (list) made.push(element("ul", {}, ...list.map((each) => element("li", {}, each))));
  if (answers?.length)
    made.push(element("div", { className: "answers" }, ...answers.map((each) => button(each))));
  if (field) {
    const own = {
      value: field.value,
      maxLength: field.most,
      ariaLabel: "Your answer",
      className: "field",
    };
    const input = field.isNumber ? element("input", own) : element("textarea", { ...own, rows: 5 });
    input.oninput = () => field.change(input.value);
    if (field.isNumber)
      input.onkeydown = ({ key }) => (key === "Enter" ? actions[0].act() : undefined);
    made.push(input);
  }
  if (fault) made.push(element("p", { className: "fault", role: "alert" }, fault));
  const row = actions.map((each, place) => button(each, !place && !answers?.length));
  return [...made, element("div", { className: "row" }, ...row)];
}
