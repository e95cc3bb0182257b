/** Firing rules: their conditions and delays, the variables, and loops that run away. */

import {
  holds,
  isSetOffBy,
  ON_LEVEL,
  ON_VARIABLE,
  type Rule,
  subjectOf,
  type Trigger,
  type Visitor,
} from "./rules";

/** A rule that is set off in more rounds than this within one moment is in a runaway loop. */
const MOST_ROUNDS = 20;
/** In seconds. Times are sums of ticks, and delays are stored to seven digits. */
const SLACK = 1e-6;

export interface Firing {
  readonly time: number;
  readonly rule: Rule;
  readonly visitor?: Visitor;
}

/** A moment is worked off in rounds: first what has happened, then what the round before caused. */
export class RuleEngine {
  readonly variables = new Map<string, number>();
  finished = false;
  private readonly listening = new Map<string, Rule[]>();
  private readonly spent = new Set<Rule>();
  /** Soonest first. */
  private readonly delayed: Firing[] = [];

  constructor(
    private readonly rules: readonly Rule[],
    private readonly act: (firing: Firing) => void,
  ) {
    for (const rule of rules) {
      const key = `${rule.when} ${subjectOf(rule)}`;
      this.listening.set(key, [...(this.listening.get(key) ?? []), rule]);
    }
  }

  /** Whether such a trigger may still set a rule off. */
  listens(when: string, subject: number | string): boolean {
    return !!this.listening.get(`${when} ${subject}`)?.some((rule) => !this.spent.has(rule));
  }

  starts(): Trigger[] {
    const sources = new Set(
      this.rules.filter((rule) => rule.when === "START").map((rule) => rule.source),
    );
    return [...sources].map((subject) => ({ when: "START", subject }));
  }

  /** Fire what is due, and all that follows. `sense` gives what a change of the level has caused. */
  run(time: number, first: Trigger[], sense?: () => Trigger[]): void {
    let due = this.delayed.splice(
      0,
      this.delayed.findLastIndex((firing) => firing.time <= time + SLACK) + 1,
    );
    const rounds = new Map<Rule, number>();
    for (let triggers = first; due.length || triggers.length; due = []) {
      const before = new Map(this.variables);
      const fired = [
        ...due.map((firing) => this.fire({ ...firing, time })),
        ...triggers.flatMap((each) => this.answer(time, each)),
      ];
      for (const rule of new Set(fired)) rounds.set(rule, (rounds.get(rule) ?? 0) + 1);
      if (fired.some((rule) => (rounds.get(rule) ?? 0) >= MOST_ROUNDS)) this.stop(rounds);
      const changed = [...this.variables].filter(([name, now]) => now !== (before.get(name) ?? 0));
      triggers = changed.map(([subject]) => ({ when: "CHANGE", subject }));
      if (sense && fired.some((rule) => ON_LEVEL.has(rule.do))) triggers.push(...sense());
    }
  }

  private answer(time: number, trigger: Trigger): Rule[] {
    const [fired, { visitor }]: [Rule[], Trigger] = [[], trigger];
    for (const rule of this.listening.get(`${trigger.when} ${trigger.subject}`) ?? []) {
      if (this.spent.has(rule) || !isSetOffBy(rule, trigger) || !holds(rule, this.variables))
        continue;
      if (rule.once) this.spent.add(rule);
      if (rule.delay > 0) {
        const due = time + Math.max(rule.delay, 2 * SLACK);
        this.delayed.splice(this.delayed.findLastIndex((other) => other.time <= due) + 1, 0, {
          time: due,
          rule,
          visitor,
        });
      } else {
        fired.push(this.fire({ time, rule, visitor }));
      }
    }
    return fired;
  }

  private fire(firing: Firing): Rule {
    const { rule } = firing;
    const was = this.variables.get(rule.variable) ?? 0;
    // Rounded, so that three tenths are equal to 0.3.
    const values: Record<string, number> = {
      SET: rule.value,
      ADD: +(was + rule.value).toFixed(9),
      TOGGLE: +!was,
    };
    if (ON_VARIABLE.has(rule.do)) this.variables.set(rule.variable, values[rule.do]);
    this.finished ||= rule.do === "FINISH";
    this.act(firing);
    return rule;
  }

  /** Stop the rules that have kept up with the loop and can feed it. */
  private stop(rounds: Map<Rule, number>): void {
    for (const [rule, count] of rounds) {
      if (2 * count >= MOST_ROUNDS && (ON_LEVEL.has(rule.do) || ON_VARIABLE.has(rule.do)))
        this.spent.add(rule);
    }
  }
}
