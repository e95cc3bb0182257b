/** Getting a result to the researcher: as a file, or by a post. */

import { element } from "../ui/dom";
import type { ParticipantResult } from "./format";

const PATIENCE_MILLISECONDS = 30_000;

export function download(result: ParticipantResult): void {
  const href = URL.createObjectURL(
    new Blob([JSON.stringify(result)], { type: "application/json" }),
  );
  element("a", { href, download: `${result.code}.json` }).click();
}

/** Whether the server has taken it. It goes as plain text, which needs no preflight request. */
export async function post(address: string, result: ParticipantResult): Promise<boolean> {
  const response = await fetch(address, {
    method: "POST",
    body: JSON.stringify(result),
    credentials: "omit",
    referrerPolicy: "no-referrer",
    signal: AbortSignal.timeout(PATIENCE_MILLISECONDS),
  }).catch(() => null);
  return !!response?.ok;
}
