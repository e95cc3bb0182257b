/** The study as `study/bundle.py` gives it, and the result as `study/result.py` reads it. */

export type Answer = number | string | null;

export interface StudyJson {
  title: string;
  fingerprint: string;
  post: string | null;
  conditions: string[];
  records: string[];
  /** The sentences under the consent text. */
  recorded: string[];
  steps: StepJson[];
  questionnaires: QuestionnaireJson[];
  runs: { order: string[]; plan: { step: number; condition: string | null }[] }[];
  result: ParticipantResult;
  /** For each condition, its sectors from above. Empty unless routes are recorded. */
  maps: { sector: string }[][];
}

export interface StepJson {
  kind: "consent" | "instructions" | "task" | "questionnaire";
  title: string;
  text: string;
  when: "before" | "each" | "after";
  help: string;
  done: "finish" | "zone-entered" | "portal-crossed" | "continue" | null;
  object: string | null;
  limit: number | null;
  questionnaire: string | null;
}

export interface QuestionnaireJson {
  id: string;
  instructions: string;
  credit: string;
  items: ItemJson[];
}

export interface ItemJson {
  id: string;
  text: string;
  kind: "likert" | "choice" | "number" | "text";
  low: number | null;
  high: number | null;
  labels: string[];
  options: string[];
  required: boolean;
}

export interface ParticipantResult {
  code: string;
  participant: string;
  order: string[];
  consented: string;
  platform: "web" | "vr";
  before: StudyPart;
  met: StudyPart[];
  after: StudyPart;
  position: number;
  revision: number;
  resumes: number;
  finished: boolean;
}

export interface StudyPart {
  condition: string | null;
  tasks: Attempt[];
  answers: Record<string, Record<string, Answer>>;
}

export interface Attempt {
  title: string;
  goal: string;
  outcome: "done" | "skipped" | "timed-out" | null;
  seconds: number;
  helps: number;
  crossings: { seconds: number; entry: string; destination: string }[];
  /** Milliseconds, and how many frames took that long. */
  frames: [number, number][];
  /** A point is seconds, and X, Y and Z in metres. */
  route: { sector: string; points: number[][] }[];
  maps: { sector: string }[];
}
