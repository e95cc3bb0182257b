/** One participant's place in a study, and what they have given so far. It outlasts a reload. */

import type { Answer, Attempt, ParticipantResult, StepJson, StudyJson, StudyPart } from "./format";
import { newCode, rowOf } from "./ordering";

export class Progress {
  /** Nothing exists, or is stored, before consent. */
  result: ParticipantResult | null = null;
  /** False where the browser refuses storage, or it is full. */
  isKept = true;
  private readonly key: string;
  /** It is in the result only if the consent step lists tasks. */
  private unlisted: Attempt | null = null;

  constructor(
    readonly study: StudyJson,
    private readonly id: string,
  ) {
    this.key = `gothrough-study ${study.fingerprint} ${id}`;
    this.store(() => {
      this.result = this.stored();
    });
    if (!this.result || this.result.finished) return;
    this.result.resumes++;
    this.save();
  }

  private get stop() {
    const { result, study } = this;
    if (!result) return { step: 0, condition: null };
    return study.runs[rowOf(result.participant, study.runs.length)].plan.at(result.position);
  }

  /** Null at the end. */
  get step(): StepJson | null {
    return this.study.steps[this.stop?.step ?? -1] ?? null;
  }

  /** Of the current condition, among the study's. */
  get conditionIndex(): number {
    return this.study.conditions.indexOf(this.stop?.condition ?? "");
  }

  private get part(): StudyPart {
    const [result, name] = [this.result as ParticipantResult, this.stop?.condition];
    if (!name) return this.step?.when === "before" ? result.before : result.after;
    const place = result.order.indexOf(name);
    for (const condition of result.order.slice(result.met.length, place + 1))
      result.met.push({ condition, tasks: [], answers: {} });
    return result.met[place];
  }

  /** At the current task. */
  get attempt(): Attempt {
    const [{ tasks }, { title, done }] = [this.part, this.step as StepJson];
    const open = this.unlisted ?? tasks.find(({ outcome }) => !outcome);
    if (open) return open;
    const lists = { crossings: [], frames: [], route: [], maps: [] };
    const begun = { title, goal: done ?? "", outcome: null, seconds: 0, helps: 0, ...lists };
    if (this.study.records.includes("tasks")) tasks.push(begun);
    else this.unlisted = begun;
    return begun;
  }

  /** To the current questionnaire, by the item's id. */
  get answers(): Map<string, Answer> {
    const given = new Map(Object.entries(this.part.answers)).get(this.step?.questionnaire ?? "");
    return new Map(Object.entries(given ?? {}));
  }

  answer(item: string, answer: Answer): void {
    // Computed keys, since an id may be any word, even "__proto__".
    const given = Object.fromEntries(this.answers.set(item, answer));
    this.part.answers = { ...this.part.answers, [this.step?.questionnaire ?? ""]: given };
    this.save();
  }

  agree(): void {
    const [code, { runs }] = [newCode(), this.study];
    const participant = this.id || code;
    const { order } = runs[rowOf(participant, runs.length)];
    const consented = new Date().toISOString().replace(/\.\d+Z$/, "+00:00");
    this.result = { ...structuredClone(this.study.result), code, participant, order, consented };
    this.save();
  }

  advance(): void {
    const result = this.result as ParticipantResult;
    result.position++;
    result.finished = !this.step;
    this.unlisted = null;
    this.save();
  }

  save(): void {
    const { result } = this;
    if (!result) return;
    result.revision++;
    this.store(() => {
      // A tab that was left behind must not undo what was done in another.
      const kept = this.stored();
      if (!kept || kept.revision < result.revision)
        localStorage.setItem(this.key, JSON.stringify(result));
    });
  }

  forget(): void {
    [this.result, this.unlisted] = [null, null];
    this.store(() => localStorage.removeItem(this.key));
  }

  private stored(): ParticipantResult | null {
    return JSON.parse(localStorage.getItem(this.key) ?? "null");
  }

  private store(change: () => void): void {
    try {
      change();
      this.isKept = true;
    } catch {
      this.isKept = false;
    }
  }
}
