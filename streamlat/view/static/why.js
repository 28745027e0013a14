// Say why two edges did not combine: first what the chart shows, then what the stages answered.

function whyNot(run, a, b, link) {
  const extent = (edge) => edge.history.at(-1).extent;
  const [left, right] = extent(a).start <= extent(b).start ? [a, b] : [b, a];
  const verdict = (text, ...more) => [h("p.verdict", text), ...more];
  const heading = h("div.row.pair", link(left), "+", link(right));
  const made = left.uses.filter((edge) => edge.sources.includes(right));
  const whole = made.filter((edge) => edge.history[0].state !== "pruned");
  const links = (edges) =>
    h(
      "div.chips",
      edges.slice(0, 30).map((edge) => link(edge, true)),
    );

  function answer() {
    if (whole.length) return verdict("They did combine, into:", links(whole), ...stages(false));
    if (made.length) return verdict("They combined, but the beam pruned the result:", links(made));
    const [underLeft, underRight] = [below([left]), below([right])];
    if (underLeft.has(right) || underRight.has(left)) return verdict("One is made from the other.");
    const common = [...underLeft].filter((edge) => !edge.sources.length && underRight.has(edge));
    if (common.length) return verdict("They are rivals: both cover", links(common));
    const pruned = [left, right].find((edge) => edge.history[0].state === "pruned");
    if (pruned) return verdict(`The beam pruned “${pruned.label}”, so it was never tried.`);
    if (!meet(left, right)) return verdict(apart(run, extent(left), extent(right)));
    const both = holders(left, right);
    if (both.length)
      return verdict("They came together only within:", links(both), ...stages(false));
    return [...obstacles(run, left, right).map((text) => h("p.verdict", text)), ...stages(true)];
  }

  /** What the stages say, after a verdict of its own if `judging`. */
  function stages(judging) {
    const verdict = (text, ...more) => (judging ? [h("p.verdict", text), ...more] : more);
    const numbers = run.answers.get(`${left.number} ${right.number}`);
    if (!numbers && run.ask?.(left, right)) return [h("p.faint", "Asking the server…")];
    if (!numbers && !run.explained) {
      return verdict("They meet, but the trace has no answer for this pair. Try view --pairs.");
    }
    const reasons = (numbers ?? []).map((number) => run.reasons.get(number)).filter(Boolean);
    if (!reasons.length) return verdict("They meet, but no stage that explains itself takes both.");
    const text = reasons.some((reason) => reason.fits)
      ? "A rule takes both, yet no edge came of it. It lacks another daughter, its result is no " +
        "goal, a cheaper analysis took its place, or the stage had no need to try."
      : "They meet, but no rule takes both.";
    const rows = reasons.map(({ stage, rule, place, text, fits }, index) => [
      stage !== reasons[index - 1]?.stage && h("h3", `the stage ${stage}`),
      h(
        fits ? "div.reason.fits" : "div.reason",
        rule && h("div", h("span.head", rule), " ", h("span.faint", place)),
        text,
      ),
    ]);
    return verdict(text, ...rows.flat().filter(Boolean));
  }

  return [h("h2", "Why did they not combine?"), heading, ...answer()];
}

/** The lowest edges of a parser that have both somewhere below them. */
function holders(left, right) {
  const above = (edge) => {
    const found = new Set(edge.uses);
    for (const each of found) for (const use of each.uses) found.add(use);
    return found;
  };
  const overRight = above(right);
  const both = new Set([...above(left)].filter((edge) => overRight.has(edge)));
  const lowest = (edge) => !edge.sources.some((source) => both.has(source));
  const parsed = (edge) => edge.layer.explains && edge.history[0].state !== "pruned";
  return [...both].filter((edge) => lowest(edge) && parsed(edge));
}

function meet(left, right) {
  const vertices = (edge, side) => edge.history.flatMap(({ extent }) => extent[side].map(String));
  const ends = new Set(vertices(left, "ends"));
  return vertices(right, "starts").some((vertex) => ends.has(vertex));
}

function apart(run, left, right) {
  const [end, start] = [left.ends[0]?.[0] ?? left.end, right.onsets.at(-1) ?? right.start];
  if (start < end) return "They overlap in time, so no path has both.";
  if (right.start <= left.end)
    return "They touch in time, but no path leads from one to the other.";
  return (
    `They do not meet: the first ends at ${run.when(left.end)}, the second starts at ` +
    `${run.when(right.start)}. A parser steps only over what its grammar may skip.`
  );
}

function obstacles(run, left, right) {
  const [older, newer] = [left, right].sort((a, b) => a.history[0].at - b.history[0].at);
  const came = newer.history[0].at;
  const { state, extent } = run.stateOf(older, came);
  if (state === "revoked" && older.history.at(-1).state === "revoked") {
    return [`“${older.label}” was revoked before “${newer.label}” came.`];
  }
  const settled = extent.end <= (latest(run.commits, came)?.time ?? -1);
  return settled ? [`“${older.label}” was settled before “${newer.label}” came.`] : [];
}
