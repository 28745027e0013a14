// Small helpers. Text reaches the page through `h` and `textContent` alone, so it stays text.

const $ = (id) => document.getElementById(id);

/** An element: h("span.a.b", {title: "…"}, "text", child). Null and false children are left out. */
function h(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  element.className = classes.join(" ");
  if (children[0]?.constructor === Object) Object.assign(element, children.shift());
  element.append(...children.flat().filter((child) => child != null && child !== false));
  return element;
}

function svg(tag, attributes = {}) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

const fixed = (number) => number.toFixed(2);
const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** How many of the sorted items have a key of at most `limit`. */
function countUpTo(items, limit, key = (item) => item) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (key(items[middle]) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

function least(items, key) {
  return items.reduce((best, item) => (best && key(best) <= key(item) ? best : item), null);
}
