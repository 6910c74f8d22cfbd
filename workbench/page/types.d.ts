// What `src/requests.rs` answers, as far as the page uses it.

type Progress = { phase: string; done: number; total: number | null };
type Warning = { kind: string; message: string; line: number | null };
type Fault = { kind: string; message: string };
type Answer<Result> = { warnings: Warning[] } & ({ result: Result; error?: undefined } | { error: Fault });

type Choice = { word: string; meaning: string };
type Vocabulary = { modes: Choice[]; dialects: Choice[]; formats: (Choice & { extension: string })[]; properties: Choice[] };
type Figure = { html?: string; why_not?: string };
type Outline = { id: string; is_net: boolean; sizes: [number, number, number]; actions: [id: string, label: string][] };

type Classified = {
  class: string;
  meaning: string;
  verdicts: Record<string, string>;
  states: string | null;
  notes: string[];
  explanation: string;
  tours: object[];
  actions?: Record<string, { class: string; sentence: string; reason: string | null }>;
  properties?: Record<string, string>;
  property_evidence?: Record<string, { explanation: string }>;
};

type Results = {
  vocabulary: Vocabulary;
  ids: string[];
  open: { outline: Outline; figure: Figure };
  classify: Classified;
  reverse: { about: { summary: string; certificate: { text: string; rests_on_engine: string[] } | null }; figure: Figure };
  export: { text: string; loss?: string };
};

/** From the player. */
declare function play(host: HTMLElement): { setTours(tours: object[]): void };
