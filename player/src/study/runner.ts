/** Leading a participant through a study: which prompt shows, and when a task has ended. */

import type { App, Director } from "../app";
import type { Crossing, Game } from "../play/game";
import type { Choice, Prompt } from "../ui/prompt";
import { download, post } from "./delivery";
import type { Answer, Attempt, ParticipantResult, QuestionnaireJson, StepJson } from "./format";
import { offered, typedAnswer } from "./items";
import type { Progress } from "./progress";
import { Tracker } from "./tracker";

const [LONGEST_TEXT, SAVE_EVERY] = [4000, 2];
const NOT_KEPT = "This browser does not keep your progress, so do not close or reload the page.";

export class StudyRunner implements Director {
  private tracker: Tracker | null = null;
  private item = 0;
  private typed = "";
  private fault = "";
  private showsHelp = false;
  private isWithdrawing = false;
  private delivery: "none" | "sending" | "sent" | "failed" | "saved" = "none";
  private played = 0;
  private savedAt = 0;

  constructor(
    private readonly progress: Progress,
    private readonly app: App,
  ) {
    addEventListener("pagehide", () => progress.save());
  }

  /** Take up the current step, wherever in it the participant was. */
  async arrive(): Promise<void> {
    const { progress, app } = this;
    const { step, study } = progress;
    [this.tracker, this.showsHelp, this.fault] = [null, false, ""];
    if (step?.kind === "questionnaire") {
      const [{ items }, { answers }] = [this.asked, progress];
      const count = items.filter(({ id }) => answers.has(id)).length;
      // Text is saved as it is typed, so the last of it may be half a sentence.
      this.showItem(count - +(count === items.length || items[count - 1]?.kind === "text"));
    } else if (step?.kind === "task") {
      app.pause();
      await app.restart(progress.conditionIndex);
      if (progress.step !== step) return;
      this.tracker = new Tracker(
        progress.attempt,
        study.records,
        study.maps[progress.conditionIndex],
      );
      [this.played, this.savedAt] = [0, 0];
    } else if (!step) {
      this.send();
    }
    app.pause();
  }

  frame(game: Game, seconds: number, made: Crossing[], isInHeadset: boolean): void {
    const { progress } = this;
    const [{ attempt }, { done, object, limit }] = [progress, progress.step as StepJson];
    const crossings = made.filter(({ traveller }) => traveller === game.playerName);
    attempt.seconds = Math.round(1e4 * (attempt.seconds + game.time - this.played)) / 1e4;
    this.played = game.time;
    this.tracker?.frame(game, seconds, crossings);
    if (isInHeadset) (progress.result as ParticipantResult).platform = "vr";
    const goals = {
      finish: game.finished,
      "zone-entered": !!game.variables[`Study: ${object}`],
      "portal-crossed": crossings.some(({ entry }) => entry === (object ?? entry)),
      continue: false,
    };
    if (goals[done ?? "continue"]) {
      this.end("done");
    } else if (limit !== null && attempt.seconds >= limit) {
      attempt.seconds = limit;
      this.end("timed-out");
    } else if (game.time >= this.savedAt + SAVE_EVERY) {
      this.savedAt = game.time;
      progress.save();
    }
  }

  prompt(): Prompt {
    const { step, study, isKept } = this.progress;
    const shown = this.isWithdrawing
      ? this.withdrawal()
      : step
        ? this[step.kind](step)
        : this.thanks();
    const canWithdraw = step && step.kind !== "consent" && !this.isWithdrawing;
    const withdraw = this.choice("Withdraw", () => {
      this.isWithdrawing = true;
    });
    return {
      ...shown,
      title: shown.title || study.title,
      actions: [...shown.actions, ...(canWithdraw ? [withdraw] : [])],
      fault: this.fault || (isKept ? "" : NOT_KEPT),
    };
  }

  /** The prompt is shown anew afterwards. */
  private choice(label: string, change: () => void, isChosen = false): Choice {
    const act = () => {
      this.fault = "";
      try {
        change();
      } catch (error) {
        this.fault = (error as Error).message;
      }
      this.app.pause();
    };
    return { label, act, isChosen };
  }

  private advance(): void {
    this.progress.advance();
    this.arrive();
  }

  private end(outcome: Attempt["outcome"]): void {
    this.progress.attempt.outcome = outcome;
    this.advance();
  }

  private consent({ title, text }: StepJson): Prompt {
    const { progress } = this;
    const { recorded, post: address } = progress.study;
    const fate = address
      ? `is sent to ${new URL(address).host} at the end`
      : "is saved as a file at the end";
    const agree = this.choice("I agree", () => {
      progress.agree();
      this.arrive();
    });
    const lead = `What is recorded is kept in this browser, and ${fate}. It is:`;
    return { title, text: [text, lead], list: recorded, actions: [agree], needsScreen: true };
  }

  private instructions({ title, text }: StepJson): Prompt {
    return { title, text: [text], actions: [this.choice("Continue", () => this.advance())] };
  }

  private task({ title, text, help, done }: StepJson): Prompt {
    if (!this.tracker) return { title, text: ["Loading"], actions: [] };
    const actions: Choice[] = [
      { label: this.played ? "Go on" : "Start", act: () => this.app.play() },
    ];
    if (done === "continue") actions.push(this.choice("Continue", () => this.end("done")));
    const ask = () => {
      this.progress.attempt.helps++;
      this.showsHelp = true;
    };
    if (help && !this.showsHelp) actions.push(this.choice("Help", ask));
    actions.push(this.choice("Skip", () => this.end("skipped")));
    this.progress.save();
    const hint = done === "continue" ? "When you have done this, pause and choose Continue." : "";
    return { title, text: [text, this.showsHelp ? help : "", hint], actions, showsLevel: true };
  }

  private get asked(): QuestionnaireJson {
    const { study, step } = this.progress;
    return study.questionnaires.find(({ id }) => id === step?.questionnaire) as QuestionnaireJson;
  }

  private showItem(index: number): void {
    this.item = index;
    this.typed = `${this.progress.answers.get(this.asked.items[index].id) ?? ""}`;
  }

  private questionnaire({ title, text }: StepJson): Prompt {
    const [{ items, instructions, credit }, { progress, item: index }] = [this.asked, this];
    const item = items[index];
    const give = (answer: Answer) => {
      progress.answer(item.id, answer);
      index + 1 < items.length ? this.showItem(index + 1) : this.advance();
    };
    const answers = offered(item).map(([answer, label]) =>
      this.choice(label, () => give(answer), progress.answers.get(item.id) === answer),
    );
    const change = (typed: string) => {
      this.typed = typed;
      if (item.kind === "text") progress.answer(item.id, typed.trim() || null);
    };
    const field = {
      value: this.typed,
      isNumber: item.kind === "number",
      most: LONGEST_TEXT,
      change,
    };
    const actions = answers.length
      ? []
      : [this.choice("Next", () => give(typedAnswer(item, this.typed)))];
    if (answers.length && !item.required) actions.push(this.choice("Pass", () => give(null)));
    if (index) actions.push(this.choice("Back", () => this.showItem(index - 1)));
    return {
      title: `${title} (${index + 1} of ${items.length})`,
      text: [...(index ? [] : [text, credit]), instructions, item.text],
      ...(answers.length ? { answers } : { field, needsScreen: true }),
      actions,
    };
  }

  private withdrawal(): Prompt {
    const back = () => {
      this.isWithdrawing = false;
    };
    const actions = [
      this.choice("Go back", back),
      this.choice("Delete my data", () => {
        back();
        this.forget();
      }),
    ];
    return {
      title: "Withdraw?",
      text: ["All that was recorded is deleted, and nothing is sent."],
      actions,
    };
  }

  private forget(): void {
    this.progress.forget();
    this.delivery = "none";
    this.arrive();
  }

  private async send(): Promise<void> {
    const { study, result } = this.progress;
    if (!study.post || !result) return;
    this.delivery = "sending";
    this.delivery = (await post(study.post, result)) ? "sent" : "failed";
    this.app.pause();
  }

  private thanks(): Prompt {
    const [{ delivery }, result] = [this, this.progress.result as ParticipantResult];
    const news = {
      none: "Please save your result, and send that file to the researcher.",
      saved: `Please send the file ${result.code}.json to the researcher.`,
      sending: "Sending your result.",
      sent: "Your result has been sent. You may close this page.",
      failed:
        "Your result could not be sent. Nothing is lost: try again, or save it and send that file to the researcher.",
    };
    const save = () => {
      download(result);
      if (delivery === "none" || delivery === "failed") this.delivery = "saved";
    };
    const actions = [
      ...(delivery === "failed" ? [this.choice("Try again", () => this.send())] : []),
      this.choice("Save result", save),
      ...(delivery === "sent" || delivery === "saved"
        ? [this.choice("Clear this browser", () => this.forget())]
        : []),
    ];
    const code = `Your code is ${result.code}. Give it to the researcher if you want your data deleted.`;
    return { title: "Thank you", text: [news[delivery], code], actions, needsScreen: true };
  }
}
