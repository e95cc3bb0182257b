/** What the player has chosen, kept in the browser where that is allowed. */

export interface Settings {
  sensitivity: number;
  /** Degrees across the longer side. Zero is the level's own. */
  fieldOfView: number;
  invertsLook: boolean;
  vignette: boolean;
}

const KEY = "gothrough-settings";

export function loadSettings(): Settings {
  const settings: Settings = { sensitivity: 1, fieldOfView: 0, invertsLook: false, vignette: true };
  try {
    const kept = JSON.parse(localStorage.getItem(KEY) ?? "{}");
    for (const [name, value] of Object.entries(settings)) {
      if (typeof kept[name] === typeof value) Object.assign(settings, { [name]: kept[name] });
    }
  } catch {
    // A private window or a sandboxed frame has no storage.
  }
  return settings;
}

export function saveSettings(settings: Settings): void {
  try {
    localStorage.setItem(KEY, JSON.stringify(settings));
  } catch {
    // They then last as long as the page.
  }
}
