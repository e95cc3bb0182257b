/** A rule, and the things that set one off. Objects are named by their keys. */

export interface Rule {
  readonly source: number;
  readonly when: string;
  readonly do: string;
  readonly target: number | null;
  readonly to: number | null;
  readonly seconds: number;
  readonly ease: boolean;
  readonly bothWays: boolean;
  readonly switch: "ON" | "OFF" | "TOGGLE";
  readonly ability: "PORTAL_GUN" | "FLY" | "JUMP" | "CARRY";
  readonly text: string;
  readonly variable: string;
  readonly value: number;
  readonly watched: string;
  readonly delay: number;
  readonly once: boolean;
  readonly by: string;
  readonly traveller: number | null;
  readonly alone: boolean;
  readonly ifVariable: string;
  readonly ifTest: "EQUAL" | "NOT_EQUAL" | "AT_LEAST" | "AT_MOST";
  readonly ifValue: number;
}

/** A traveller, as a rule tells one from another. `kind` is PLAYER, PROP and so on. */
export interface Visitor {
  readonly key: number;
  readonly kind: string;
}

/** Something that has happened to an object, or for CHANGE to a variable. */
export interface Trigger {
  readonly when: string;
  readonly subject: number | string;
  readonly visitor?: Visitor;
  /** The other travellers that are in the zone. */
  readonly company?: readonly Visitor[];
}

export const ON_VARIABLE = new Set(["SET", "ADD", "TOGGLE"]);
/** The actions after which zones and sight may have something new to tell at once. */
export const ON_LEVEL = new Set([
  "SHOW",
  "HIDE",
  "LAMP",
  "LINK",
  "UNLINK",
  "MOVE",
  "RETURN",
  "RESPAWN",
]);

export function subjectOf(rule: Rule): number | string {
  return rule.when === "CHANGE" ? rule.watched : rule.source;
}

export function isSetOffBy(rule: Rule, { visitor, company }: Trigger): boolean {
  const counts = ({ key, kind }: Visitor) =>
    rule.by === "ONE" ? key === rule.traveller : ["ANY", kind].includes(rule.by);
  return !visitor || (counts(visitor) && !(rule.alone && company?.some(counts)));
}

/** Whether its condition is met. A variable that was never set is 0. */
export function holds(
  { ifVariable, ifTest, ifValue }: Rule,
  variables: Map<string, number>,
): boolean {
  const value = variables.get(ifVariable) ?? 0;
  const results = {
    EQUAL: value === ifValue,
    NOT_EQUAL: value !== ifValue,
    AT_LEAST: value >= ifValue,
    AT_MOST: value <= ifValue,
  };
  return !ifVariable || results[ifTest];
}
