// The panel beside the chart: all about the selected edge, or about a pair of them.

const KEYS = [
  ["Click, Enter", "show an edge"],
  ["with Shift", "why did it not combine with the one shown?"],
  ["Arrows", "move between edges"],
  ["Space", "play or pause"],
  [", .", "one event back or on"],
  ["[ ]", "one step back or on"],
  ["+ −", "zoom"],
  ["Esc", "select nothing"],
];
const LEGEND = [
  ["live.chosen", "the result rests on it"],
  ["live", "any other edge"],
  ["live.thin", "the same, in a crowded layer"],
  ["live.hyper", "a hyperedge, with a pin at each end"],
  ["live.inhibited", "inhibited"],
  ["pruned", "pruned by a beam"],
  ["revoked", "revoked"],
];

function inspect(view) {
  const { run, selected, second } = view;
  const link = (edge, withWords) => {
    const title = `${edge.layer.layer}: ${wordsOf(edge)}`;
    const words = withWords && edge.sources.length > 0 && h("span.faint", " ", wordsOf(edge));
    const button = h("button.chip", { title, onclick: () => view.visit(edge) }, edge.label, words);
    button.style.setProperty("--hue", edge.layer.hue);
    return button;
  };
  if (!selected) return help();
  return second ? whyNot(run, selected, second, link) : aboutEdge(view, selected, link);
}

function help() {
  const sample = (classes) => {
    const pins = classes.endsWith("hyper") ? [h("i.pin"), h("i.pin"), h("i.pin")] : [];
    return h(`div.sample.${classes}`, h("i.body"), pins);
  };
  return [
    h("h2", "Click on an edge"),
    h(
      "div.table",
      LEGEND.flatMap(([classes, text]) => [sample(classes), h("span", text)]),
    ),
    h("h3", "keys"),
    h(
      "div.table",
      KEYS.flatMap(([key, text]) => [h("kbd", key), h("span", text)]),
    ),
  ];
}

function aboutEdge(view, edge, link) {
  const { run, position } = view;
  const now = run.stateOf(edge, position);
  const { extent } = now ?? edge.history[0];
  const costOf = (each) => (run.stateOf(each, position) ?? each.history[0]).extent.cost;
  const inherited = edge.sources.reduce((sum, source) => sum + costOf(source), 0);
  const own = Math.round((extent.cost - extent.penalty - inherited) * 100) / 100 || 0; // never -0
  const times = (values) => [...new Set(values)].join(", ");
  const field = (name, text) => h("div.field", h("b", name), h("span", text));
  const unit = run.timed ? " s" : "";
  const costs =
    `${fixed(extent.cost)} = ${fixed(own)} own + ${fixed(inherited)} parts` +
    (extent.penalty ? ` + ${fixed(extent.penalty)} penalty` : "");
  const origin = (each, depth) => {
    const line = [link(each), h("span.faint", ` ${each.layer.layer}, ${fixed(costOf(each))}`)];
    if (!each.sources.length) return h("div.leaf", line);
    const parts = () =>
      h(
        "div.below",
        each.sources.map((source) => origin(source, depth + 1)),
      );
    return unfolding(h("span", line), depth < 12, parts);
  };
  const history = edge.history.map(({ at, record, extent }) => {
    const step = run.when(run.stepAt(at).time);
    const jump = h("button.plain", { onclick: () => view.seek(at) }, step);
    return h("div", jump, ` ${happening(record)}`, h("span.faint", `, cost ${fixed(extent.cost)}`));
  });
  const uses = edge.uses.slice(0, 60).map((use) => link(use, true));
  const state = h("small", ` ${edge.layer.layer}, `, now?.state ?? "to come");
  const title = h("h2.titled", edge.label, state);
  title.style.setProperty("--hue", edge.layer.hue);
  return [
    title,
    edge.sources.length > 0 && h("p.words", { dir: "auto" }, wordsOf(edge)),
    field("cost", costs),
    field("starts", times(extent.onsets.length ? extent.onsets : [extent.start]) + unit),
    field("ends", (times(extent.ends.map(([time]) => time)) || extent.end) + unit),
    extent.members > 1 && field("hypotheses", String(extent.members)),
    typeof edge.value === "object" || edge.value !== edge.label
      ? h("section.value", drawValue(run, edge.value))
      : null,
    edge.sources.length > 0 &&
      h(
        "section.origin",
        h("h3", "made from"),
        edge.sources.map((source) => origin(source, 0)),
      ),
    edge.uses.length > 0 && h("section", h("h3", "part of"), h("div.chips", uses)),
    h("section", h("h3", "history"), history),
  ];
}
