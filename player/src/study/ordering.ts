/** Who a participant is, and which order of conditions that gives. */

const ALPHABET = "23456789BCDFGHJKMNPQRTVWXY";
const ID_KEYS = ["id", "participant", "PROLIFIC_PID", "workerId"];
const LONGEST_ID = 64;

/** The id in the page's address, or nothing. */
export function linkedId(search: string): string {
  const given = ID_KEYS.map((key) => new URLSearchParams(search).get(key)).find(Boolean) ?? "";
  return [...given.replace(/\p{C}/gu, "").trim()].slice(0, LONGEST_ID).join("");
}

export function newCode(): string {
  const numbers = [...crypto.getRandomValues(new Uint32Array(8))];
  return `P-${numbers.map((number) => ALPHABET[number % ALPHABET.length]).join("")}`;
}

/** Ids such as 7 and P07 count from 1. Any other is spread by its 32-bit FNV-1a hash. */
export function rowOf(participant: string, rows: number): number {
  const numbered = /^[A-Za-z]*[-_ ]?([0-9]{1,9})$/.exec(participant);
  if (numbered) return (Number(numbered[1]) - 1 + rows) % rows;
  let digest = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(participant))
    digest = Math.imul(digest ^ byte, 0x01000193);
  return (digest >>> 16) % rows;
}
