// Show the drawing of a value: matrices, terms, derivations, records and lists.

function drawValue(run, value) {
  if (value?.kind === "shared") value = run.shared.get(value.number);
  if (value === null || value === undefined) return h("span.faint", "none");
  if (typeof value !== "object") return h("span.atom", String(value));
  const draw = Object.hasOwn(DRAWINGS, value.kind) && DRAWINGS[value.kind];
  return draw ? draw(value, run) : h("span.atom", JSON.stringify(value));
}

const DRAWINGS = {
  matrix({ tag, sort, features = [], calls = [] }, run) {
    const rows = features.flatMap(([name, value]) => [
      h("span.feature", name),
      drawValue(run, value),
    ]);
    const name = sort && !(tag && sort === "top") && h("span.sort", sort);
    const body = rows.length ? h("div.matrix", name, rows) : name;
    const waiting = calls.map(([call, result, ...given]) => {
      const parts = given.flatMap((each, index) => [index ? ", " : "", drawValue(run, each)]);
      return h("div.row", drawValue(run, result), `= ${call}(`, parts, ")");
    });
    const structure = h("div.tagged", tag && drawTag(tag), body);
    return waiting.length ? h("div", structure, waiting) : structure;
  },

  term({ head, roles }, run) {
    const rows = roles.map(([role, value]) =>
      h("div", h("span.role", role), " ", drawValue(run, value)),
    );
    return h("span.term", h("span.head", head), rows.length > 0 && h("div.below", rows));
  },

  tree({ label, rule, cost, words, children = [] }, run) {
    const note = rule ? h("span.faint", rule, cost ? ` +${cost}` : "") : h("span", words);
    const below = children.map((child) => drawValue(run, child));
    return h("div", h("span.head", label), " ", note, below.length > 0 && h("div.below", below));
  },

  record({ fields, more }, run) {
    const rows = fields
      .filter(([, value]) => !isEmpty(value))
      .map(([name, value]) => {
        const large = typeof value === "object" && value.kind !== "list";
        return h(large ? "div.field.large" : "div.field", h("b", name), drawValue(run, value));
      });
    return h("div.record", rows, more > 0 && h("div.faint", `and ${more} more`));
  },

  list({ items, more }, run) {
    const rest = more > 0 && h("div.faint", `and ${more} more`);
    if (items.every((item) => typeof item !== "object")) return h("div", items.join(", "), rest);
    if (items.length === 1) return drawValue(run, items[0]);
    const sections = items.map((item, index) => {
      const name = [`${index + 1} of ${items.length + more}`, item?.label].filter(Boolean);
      return unfolding(name.join(": "), !item?.label || !index, () => drawValue(run, item));
    });
    return h("div", sections, rest);
  },
};

function isEmpty(value) {
  return value === null || value === "" || (value.items ?? value.fields)?.length === 0;
}

/** The box of a coreference. Pointing at one lights up the others of its structure. */
function drawTag(number) {
  const tag = h("span.tag", { title: "A value that is shared" }, String(number));
  const light = (on) => () => {
    for (const other of (tag.closest(".field") ?? $("inspector")).querySelectorAll(".tag")) {
      other.classList.toggle("lit", on && other.textContent === tag.textContent);
    }
  };
  return Object.assign(tag, { onmouseenter: light(true), onmouseleave: light(false) });
}

/** A section whose content is made when it is first opened. */
function unfolding(summary, open, content) {
  const details = h("details", h("summary", summary));
  const fill = () => details.children.length === 1 && details.append(content());
  details.addEventListener("toggle", fill);
  if ((details.open = open)) fill();
  return details;
}
