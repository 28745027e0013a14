// One utterance's trace, indexed so that the chart can be looked up as it stood after any event.
// A position is a number of events: 0 is before the first.

const STATES = { pruned: "pruned", revoked: "revoked", woken: "woken" };
const SIGNALS = new Set(["advanced", "committed", "rewound", "ended", "partial", "final"]);
const RESULT = ["translations", "frames", "confidence"];
const SECONDS_A_WORD = 0.4;
const HUES = [215, 35, 5, 160, 265, 195, 325, 95, 240, 20];

class Run {
  constructor(header) {
    this.header = header;
    this.layers = header.stages.map((stage, index) => {
      return { ...stage, hue: HUES[index % HUES.length], edges: [], open: false };
    });
    this.edges = new Map();
    this.events = [];
    this.steps = []; // {at, time}: the position before each step's first event
    this.replies = [];
    this.commits = [];
    this.shared = new Map();
    this.reasons = new Map();
    this.answers = new Map();
    this.length = 0; // of the time axis
    this.timed = false;
    this.ask = null; // a live run can put a question to its server
    this.feeding = false;
    this.over = this.full = this.explained = false;
  }

  take(record) {
    const { type } = record;
    if (type === "shared") this.shared.set(record.number, record.value);
    else if (type === "reason") this.reasons.set(record.number, record);
    else if (type === "why") this.answers.set(`${record.left} ${record.right}`, record.reasons);
    else if (type === "explained") this.explained = record.all;
    else if (type === "full") this.full = true;
    else if (type === "closed") this.over = true;
    else if (SIGNALS.has(type)) this.takeSignal(record);
    else if (type === "added" || type === "pruned") this.takeEdge(record);
    else if (/^(changed|inhibited|kept|restored|revoked|woken)$/.test(type))
      this.takeChange(record);
  }

  takeEdge(record) {
    const layer = this.layers.find((layer) => layer.name === record.stage);
    if (!layer) return;
    const sources = record.from.map((number) => this.edges.get(number)).filter(Boolean);
    const { edge: number, label, value } = record;
    const edge = { number, label, value, layer, sources, uses: [], history: [] };
    for (const source of sources) source.uses.push(edge);
    layer.edges.push(edge);
    this.edges.set(number, edge);
    this.takeChange(record);
  }

  takeChange(record) {
    const edge = this.edges.get(record.edge);
    if (!edge) return;
    this.push(record, edge.layer === this.layers[0] && record.type !== "revoked");
    const state = STATES[record.type] ?? "live";
    const extent = state === "revoked" || state === "woken" ? edge.history.at(-1).extent : record;
    edge.history.push({ at: this.events.length, state, extent, record });
    this.length = Math.max(this.length, extent.end);
  }

  takeSignal(record) {
    const { type } = record;
    this.push(record, type !== "partial" && type !== "final");
    const at = this.events.length;
    if (type === "advanced") {
      this.steps.at(-1).time = record.time;
      this.length = Math.max(this.length, record.time);
      this.timed ||= !Number.isInteger(record.time);
    }
    if (type === "advanced" || type === "ended") this.feeding = false;
    if (type === "committed") this.commits.push({ at, time: record.time });
    if (type === "rewound") this.commits.push({ at, time: record.committed });
    if (type === "partial" || type === "final") this.replies.push({ at, record });
  }

  /** A step begins with what the feed sends, up to the signal that time has advanced. */
  push(record, fromFeed) {
    if ((fromFeed && !this.feeding) || !this.steps.length) {
      this.steps.push({ at: this.events.length, time: this.steps.at(-1)?.time ?? 0 });
      this.feeding = fromFeed;
    }
    this.events.push(record);
  }

  /** The entry of an edge's history that holds at a position; none before it is added. */
  stateOf(edge, position) {
    return latest(edge.history, position);
  }

  stepAt(position) {
    return latest(this.steps, position - 1);
  }

  /** The positions between which a step lies, and how many seconds it takes to play. */
  spanOf(step) {
    const index = countUpTo(this.steps, step.at, (each) => each.at);
    const passed = step.time - (this.steps[index - 2]?.time ?? 0);
    const seconds = Math.max(0.15, Math.min(1, passed * (this.timed ? 1 : SECONDS_A_WORD)));
    return { from: step.at, to: this.steps[index]?.at ?? this.events.length, seconds };
  }

  /** The edges on which the result rests at a position. */
  chosen(position) {
    const edges = RESULT.flatMap(
      (name) => this.layers.findLast((l) => l.layer === name)?.edges ?? [],
    );
    return below(edges.filter((edge) => this.stateOf(edge, position)?.state === "live"));
  }

  when(time) {
    return this.timed ? `${fixed(time)} s` : `word ${time}`;
  }

  /** A sentence about one event. */
  tell(record) {
    const edge = this.edges.get(record.edge);
    if (edge) return `${edge.layer.layer}: “${edge.label}” ${happening(record)}`;
    if (record.type === "advanced") return `The input has come to ${this.when(record.time)}`;
    if (record.type === "committed") return `All up to ${this.when(record.time)} is settled`;
    if (record.type === "rewound") return "The input was revised";
    if (record.type === "ended") return "The input has ended";
    return record.type === "final" ? "The result" : "A partial result";
  }
}

function latest(entries, position) {
  return entries[countUpTo(entries, position, (entry) => entry.at) - 1];
}

function happening(record) {
  if (record.type === "revoked" && record.revised) return "revoked by a revision of the input";
  if (record.type === "pruned") return "pruned by the beam";
  if (record.type === "woken") return "let into the beam after all";
  if (record.type === "kept") return "kept through a revision";
  if (record.type !== "inhibited") return record.type;
  return `${record.by < 0 ? "favoured" : "inhibited"} by ${fixed(Math.abs(record.by))}`;
}

/** These edges and all that they were made from. */
function below(edges) {
  const found = new Set(edges);
  for (const edge of found) for (const source of edge.sources) found.add(source);
  return found;
}

/** The words under an edge, in their order. */
function wordsOf(edge) {
  if (edge.words) return edge.words;
  const words = [...below([edge])].filter((each) => !each.sources.length);
  words.sort((a, b) => a.history[0].extent.start - b.history[0].extent.start);
  const labels = words.map((word) => word.label);
  if (labels.length > 60) labels.splice(30, labels.length - 60, "…");
  return (edge.words = labels.join(" "));
}
