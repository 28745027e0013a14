// Draw the layers over the time axis. Only what is in sight has an element.

const MARGIN = 200; // pixels beyond the visible part that are drawn too
const WIDEST = 4e6; // pixels; browsers lay out little more

class Chart {
  /** `view` is the state that app.js keeps; `pick(edge, second)` is told of a choice. */
  constructor(element, view, pick) {
    Object.assign(this, { element, view, pick });
    this.elements = new Map();
    this.boxes = new Map();
    this.shown = [];
    this.cursor = null;
    this.zoom = 1;
    this.bands = h("div");
    this.axis = h("div.axis");
    this.edges = h("div");
    this.links = svg("svg", { class: "links" });
    this.settled = h("div.settled");
    this.now = h("div.now");
    const parts = [this.axis, this.bands, this.settled, this.links, this.edges, this.now];
    element.append((this.sheet = h("div.sheet", parts)));
    element.addEventListener("scroll", () => view.redraw());
    element.addEventListener("keydown", (event) => this.onKey(event));
    element.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    element.addEventListener("click", (event) => {
      const edge = event.target.closest(".edge")?.edge ?? null;
      if (!event.target.closest("button")) pick((this.cursor = edge), event.shiftKey);
    });
    new ResizeObserver(() => view.relayout()).observe(element);
  }

  arrange() {
    const { run, show } = this.view;
    const room = this.element.clientWidth - GUTTER - 2 * NARROWEST - 1;
    const [narrow, wide] = run.timed ? [120, 420] : [64, 150];
    const fitting = run.over
      ? Math.min(wide, Math.max(narrow, room / (run.length || 1)))
      : wide / 2;
    this.scale = Math.min(fitting * this.zoom, WIDEST / (run.length || 1));
    const { bands, width, height } = layOut(run, this.scale, show);
    this.boxes = new Map(bands.flatMap((band) => band.boxes.map((box) => [box.edge, box])));
    Object.assign(this.sheet.style, { width: `${width}px`, height: `${height}px` });
    const focused = this.bands.contains(document.activeElement) && document.activeElement.title;
    this.bands.replaceChildren(...bands.map((band) => this.band(band)));
    for (const button of this.bands.querySelectorAll("button")) {
      if (button.title === focused) button.focus();
    }
    this.edges.replaceChildren();
    this.elements.clear();
  }

  band({ layer, top, height, crowded }) {
    const title = `The layer ${layer.layer} of the stage ${layer.name}`;
    const name = h(crowded ? "button" : "span", { title }, layer.layer);
    if (crowded) {
      name.title += ". Press to show or hide the labels of the rivals.";
      name.setAttribute("aria-expanded", layer.open);
      name.onclick = () => {
        layer.open = !layer.open;
        this.view.relayout();
      };
    }
    const band = h("div.band", h("div.name", name));
    Object.assign(band.style, { top: `${top}px`, height: `${height}px` });
    band.style.setProperty("--hue", layer.hue);
    return band;
  }

  x(time) {
    return GUTTER + time * this.scale;
  }

  draw() {
    const { run, position, selected, second } = this.view;
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.element;
    const [left, right] = [scrollLeft - MARGIN, scrollLeft + clientWidth + MARGIN];
    const [top, bottom] = [scrollTop - MARGIN, scrollTop + clientHeight + MARGIN];
    const chosen = run.chosen(position);
    const family = below([selected, second].filter(Boolean));
    const newest = run.edges.get(run.events[position - 1]?.edge);
    const resting = position === run.events.length && run.over && !this.view.show.revoked;
    const stale = new Set(this.elements.keys());
    this.shown = [];
    for (const box of this.boxes.values()) {
      if (position < box.from || position > box.to) continue;
      const { edge } = box;
      const now = run.stateOf(edge, position);
      if (resting && box.to < Infinity) continue;
      this.shown.push(box);
      if (box.right < left || box.left > right || box.top < top || box.top > bottom) continue;
      stale.delete(edge);
      const marks = {
        thin: box.thin,
        chosen: chosen.has(edge),
        family: family.has(edge),
        selected: edge === selected || edge === second,
        cursor: edge === this.cursor,
        newest: edge === newest,
        inhibited: now.extent.penalty > 0,
      };
      this.place(
        box,
        now,
        Object.keys(marks).filter((mark) => marks[mark]),
      );
    }
    for (const edge of stale) {
      this.elements.get(edge).remove();
      this.elements.delete(edge);
    }
    this.now.style.left = `${this.x(run.stepAt(position)?.time ?? 0)}px`;
    this.now.hidden = position === run.events.length && run.over;
    this.settled.style.width = `${(latest(run.commits, position)?.time ?? 0) * this.scale}px`;
    this.drawAxis(left, right);
    this.drawLinks(family);
  }

  place(box, now, marks) {
    const { edge } = box;
    let element = this.elements.get(edge);
    if (!element) {
      element = h("div", { id: `edge-${edge.number}`, edge, role: "button" });
      element.dataset.layer = edge.layer.layer;
      element.style.setProperty("--hue", edge.layer.hue);
      Object.assign(element.style, { top: `${box.top}px`, height: `${box.height}px` });
      this.elements.set(edge, element);
      this.edges.append(element);
    }
    const classes = ["edge", now.state, ...marks].join(" ");
    if (element.className !== classes) element.className = classes;
    if (element.now === now) return;
    element.now = now;
    const { start, end, cost } = now.extent;
    const width = Math.max(NARROWEST, (end - start) * this.scale) - 1;
    Object.assign(element.style, { left: `${this.x(start)}px`, width: `${width}px` });
    const words = edge.sources.length ? [wordsOf(edge)] : [];
    const about = `${edge.layer.layer}, ${now.state}, cost ${fixed(cost)}`;
    element.title = [edge.label, ...words, about].join("\n");
    element.ariaLabel = element.title;
    element.replaceChildren(...this.ends(now.extent, width), h("span.label", edge.label));
  }

  /** A hyperedge is solid where all its hypotheses agree, with a pin at each of its ends. */
  ends({ start, end, onsets, ends }, width) {
    const offset = (time) => Math.min(width - 1, (time - start) * this.scale);
    const times = [...new Set(ends.map(([time]) => time))];
    const [first, last] = [onsets.at(-1) ?? start, times[0] ?? end];
    const body = h("i.body");
    if (first < last) {
      body.style.left = `${offset(first)}px`;
      body.style.right = `${(end - last) * this.scale}px`;
    }
    const pins = [onsets, times]
      .filter((side) => side.length > 1)
      .flat()
      .map((time) => {
        const pin = h("i.pin");
        pin.style.left = `${offset(time)}px`;
        return pin;
      });
    return [body, ...pins];
  }

  drawAxis(left, right) {
    const { timed, length } = this.view.run;
    const gaps = [...(timed ? [0.1, 0.25, 0.5] : []), 1, 2, 5, 10, 30];
    const gap = gaps.find((gap) => gap * this.scale >= 50) ?? Math.ceil(60 / this.scale);
    const first = Math.max(0, Math.floor((left - GUTTER) / this.scale / gap));
    const last = Math.floor(Math.min(length, (right - GUTTER) / this.scale) / gap);
    const key = [first, last, this.scale, timed].join();
    if (key === this.axisKey) return;
    this.axisKey = key;
    const ticks = [];
    for (let index = first; index <= last; index++) {
      ticks.push(h("span.tick", String(+(index * gap).toFixed(2))));
      ticks.at(-1).style.left = `${this.x(index * gap)}px`;
    }
    this.axis.replaceChildren(h("div.name", timed ? "seconds" : "words"), ...ticks);
  }

  /** Lines from the selected edges down to the words. */
  drawLinks(family) {
    const path = [];
    const shown = new Set(family.size ? this.shown : []);
    for (const edge of family) {
      for (const source of edge.sources) {
        const [from, to] = [this.boxes.get(edge), this.boxes.get(source)];
        if (!shown.has(from) || !shown.has(to)) continue;
        const x = (Math.max(from.left, to.left) + Math.min(from.right, to.right)) / 2;
        path.push(`M${x} ${from.top + 2}V${to.top + 2}`);
      }
    }
    this.links.replaceChildren(svg("path", { d: path.join("") }));
  }

  /** Scroll so that a stretch, and perhaps a height, is in sight. */
  reveal(left, right, top) {
    const { element } = this;
    const furthest = right + 40 - element.clientWidth;
    element.scrollLeft = Math.min(Math.max(element.scrollLeft, furthest), left - GUTTER - 8);
    if (top === undefined) return;
    const lowest = top + 2 * ROW - element.clientHeight;
    element.scrollTop = Math.min(Math.max(element.scrollTop, lowest), top - AXIS - 8);
  }

  moveTo(edge) {
    const box = this.boxes.get((this.cursor = edge));
    if (box) this.reveal(box.left, box.right, box.top);
    this.element.setAttribute("aria-activedescendant", `edge-${edge.number}`);
    this.view.redraw();
  }

  zoomBy(factor, anchor = this.element.clientWidth / 2) {
    if (!this.view.run) return;
    const time = (this.element.scrollLeft + anchor - GUTTER) / this.scale;
    this.zoom = Math.min(16, Math.max(1 / 16, this.zoom * factor));
    this.arrange();
    this.element.scrollLeft = this.x(time) - anchor;
    this.draw();
  }

  onWheel(event) {
    if (!event.ctrlKey) return;
    event.preventDefault();
    const anchor = event.clientX - this.element.getBoundingClientRect().left;
    this.zoomBy(event.deltaY < 0 ? 1.15 : 1 / 1.15, anchor);
  }

  onKey(event) {
    if (event.target !== this.element || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Enter" && this.cursor) this.pick(this.cursor, event.shiftKey);
    if (!event.key.startsWith("Arrow")) return;
    event.preventDefault();
    const at = this.boxes.get(this.cursor);
    const middle = (box) => (box.left + box.right) / 2;
    const aside = (box) => Math.max(0, box.left - middle(at), middle(at) - box.right);
    const along = (sign) => (box) => (box.top === at.top ? sign * (box.left - at.left) : 0);
    const across = (sign) => (box) =>
      sign * (box.top - at.top) > 0 ? sign * (box.top - at.top) + 4 * aside(box) : 0;
    const ways = { Left: along(-1), Right: along(1), Up: across(-1), Down: across(1) };
    const distance = at ? ways[event.key.slice(5)] : (box) => box.top * WIDEST + box.left;
    const next = least(
      this.shown.filter((box) => distance(box) > 0),
      distance,
    );
    if (next) this.moveTo(next.edge);
  }
}
