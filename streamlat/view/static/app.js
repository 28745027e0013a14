// The state of the page, and the parts around the chart.

const MAX_LIVE_RUNS = 50;

function status(text) {
  $("status").textContent = text;
}

class View {
  constructor({ utterances = [], live = false }) {
    this.runs = [];
    this.run = this.selected = this.second = this.inspected = null;
    this.position = 0;
    this.live = live;
    this.show = { pruned: true, revoked: false };
    this.chart = new Chart($("chart"), this, (edge, second) => this.pick(edge, second));
    this.player = new Player(this);
    for (const name of Object.keys(this.show)) {
      $(name).checked = this.show[name];
      $(name).onchange = () => {
        this.show[name] = $(name).checked;
        this.relayout();
      };
    }
    $("in").onclick = () => this.chart.zoomBy(1.4);
    $("out").onclick = () => this.chart.zoomBy(1 / 1.4);
    $("utterances").onchange = () => {
      $("follow").checked = false;
      this.open(this.runs[$("utterances").selectedIndex]);
    };
    document.addEventListener("keydown", (event) => this.onKey(event));
    for (const [header, ...records] of utterances) {
      const run = new Run(header);
      for (const record of records) run.take(record);
      run.over = true;
      this.add(run, !this.run);
    }
    if (live) new Live(this);
    this.redraw();
  }

  add(run, open) {
    const { id, stream, pack } = run.header;
    this.runs.push(run);
    $("utterances").append(
      h("option", [stream && `stream ${stream}`, id, pack].filter(Boolean).join(" · ")),
    );
    if (this.live && this.runs.length > MAX_LIVE_RUNS) {
      const oldest = this.runs[0] === this.run ? 1 : 0;
      this.runs.splice(oldest, 1);
      $("utterances").remove(oldest);
    }
    if (open) this.open(run);
  }

  open(run) {
    this.player.pause();
    this.run = run;
    this.selected = this.second = this.inspected = this.chart.cursor = null;
    this.position = run.events.length;
    $("utterances").selectedIndex = this.runs.indexOf(run);
    $("chart").scrollTo(0, 0);
    document.title = `${run.header.id} · streamlat`;
    this.relayout();
  }

  seek(position) {
    if (!this.run) return;
    this.position = Math.max(0, Math.min(position, this.run.events.length));
    this.moved = true;
    this.redraw();
  }

  pick(edge, second) {
    if (second && edge && this.selected && edge !== this.selected) this.second = edge;
    else [this.selected, this.second] = [edge, null];
    this.redraw();
  }

  /** Select an edge that the panel names, and go to a moment at which it shows. */
  visit(edge) {
    const state = this.run.stateOf(edge, this.position)?.state;
    if (state !== "live" && state !== "pruned") this.player.jump(edge.history[0].at);
    this.moved = false;
    this.pick(edge, false);
    this.chart.moveTo(edge);
  }

  relayout() {
    this.stale = true;
    this.redraw();
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw();
    });
  }

  draw() {
    const { run, chart, position } = this;
    this.drawInspector();
    if (!run) return;
    if (this.stale) chart.arrange();
    if (this.moved) {
      const x = chart.x(run.stepAt(position)?.time ?? 0);
      chart.reveal(Math.max(GUTTER, x - 200), x);
    }
    this.stale = this.moved = false;
    chart.draw();
    const told = position ? run.tell(run.events[position - 1]) : "Nothing has come yet";
    Object.assign($("position"), { max: run.events.length, value: position, ariaValueText: told });
    $("event").textContent = `${position} / ${run.events.length} · ${told}`;
    const counts = [plural(run.edges.size, "edge")];
    if (run.full) counts.push("the trace stops at its limit of edges");
    if (run.over && run.replies.at(-1)?.record.type !== "final") counts.push("it has no result");
    $("counts").textContent = counts.join(" · ");
    this.drawReading(latest(run.replies, position)?.record);
  }

  drawReading(reply) {
    if (reply === this.reply) return;
    this.reply = reply;
    const {
      source = "",
      translation = "",
      stable = translation,
      acts = [],
      times = [],
    } = reply ?? {};
    const spans = times.map((time) => {
      const text = [time.start, time.end].filter(Boolean).join(" to ") || time.text;
      return h(time.free ? "span.note" : "s.note", { title: time.text }, text.replaceAll("T", " "));
    });
    $("source").textContent = source;
    $("translation").replaceChildren(stable, h("em", translation.slice(stable.length)));
    $("frame").replaceChildren(...acts.map((act) => h("span.note", act)), ...spans);
  }

  /** The panel is rebuilt only when what it says has changed, so it keeps its place and focus. */
  drawInspector() {
    const { selected, second } = this;
    const key = [selected, second, selected && this.run.stateOf(selected, this.position)];
    if (key.every((part, index) => part === this.inspected?.[index]) && this.inspected) return;
    const panel = $("inspector");
    if (selected !== this.inspected?.[0] || second !== this.inspected?.[1]) panel.scrollTop = 0;
    if (panel.contains(document.activeElement)) panel.focus();
    this.inspected = key;
    try {
      panel.replaceChildren(...inspect(this).filter(Boolean));
    } catch (error) {
      panel.replaceChildren(h("p.verdict", `The trace is damaged at this edge: ${error.message}`));
    }
  }

  onKey(event) {
    const { target, key } = event;
    const altGraph = event.getModifierState("AltGraph"); // brackets, on many keyboards
    if (((event.ctrlKey || event.metaKey) && !altGraph) || target.matches("#say, #token, select"))
      return;
    if (key === " " && target.matches("button, summary, [type=checkbox]")) return;
    const actions = {
      " ": () => this.player.toggle(),
      ",": () => this.player.jump(this.position - 1),
      ".": () => this.player.jump(this.position + 1),
      "[": () => this.player.step(-1),
      "]": () => this.player.step(1),
      "+": () => this.chart.zoomBy(1.4),
      "=": () => this.chart.zoomBy(1.4),
      "-": () => this.chart.zoomBy(1 / 1.4),
      Escape: () => this.pick(null),
    };
    if (!Object.hasOwn(actions, key)) return;
    event.preventDefault();
    actions[key]();
  }
}

const view = new View(JSON.parse($("data").textContent));
