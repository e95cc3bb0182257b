/** The answers that a questionnaire's item offers, and reading one that is typed. */

import type { Answer, ItemJson } from "./format";

/** Each answer with its words. None for an item that is typed. */
export function offered({ kind, low, high, labels, options }: ItemJson): [Answer, string][] {
  if (kind !== "likert") return options.map((option) => [option, option]);
  const count = (high ?? 0) - (low ?? 0) + 1;
  return Array.from({ length: count }, (_, place) => {
    const end = place === 0 ? labels[0] : place === count - 1 ? labels[1] : "";
    const [point, words] = [(low ?? 0) + place, labels.length === count ? labels[place] : end];
    return [point, words ? `${point}: ${words}` : `${point}`];
  });
}

/** Throws an error for the participant if it does not fit. */
export function typedAnswer({ kind, low, high, required }: ItemJson, typed: string): Answer {
  const text = typed.trim();
  if (!text && required) throw new Error("This question needs an answer.");
  if (!text || kind === "text") return text || null;
  if (/^[-+]?[1-9][0-9]{0,2},[0-9]{3}$/.test(text))
    throw new Error(
      `Please write ${text} as ${text.replace(",", "")} or as ${text.replace(",", ".")}.`,
    );
  const isNumber = /^[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)$/.test(text);
  const value = isNumber ? Number(text.replace(",", ".")) : Number.NaN;
  if (value >= (low ?? value) && value <= (high ?? value) && Math.abs(value) < 1e15) return value;
  const ends = `${low === null ? "" : ` from ${low}`}${high === null ? "" : ` up to ${high}`}`;
  throw new Error(`The answer must be a number${ends}, in digits.`);
}
