// Give each edge a row. Two edges share one if they are apart in time or never show together, so
// nothing jumps during a replay.

const GUTTER = 112;
const AXIS = 24;
const ROW = 22;
const THIN_ROW = 7;
const THINNEST_ROW = 2;
const THIN_ROOM = 110; // what the thin rows of a layer try to fit into
const SLACK = 6; // how far the pins of neighbours may reach into each other
const NARROWEST = 12;
const CROWDED = 5; // rows, beyond which a layer labels only what the result rests on

/** Returns the bands of the layers that have edges, each with its boxes, and the whole size. */
function layOut(run, scale, show) {
  const chosen = run.chosen(Infinity);
  const bands = [];
  let top = AXIS;
  for (const layer of run.layers) {
    const boxes = layer.edges.map((edge) => boxOf(run, edge, scale, show)).filter(Boolean);
    if (!boxes.length) continue;
    const first = boxes.filter((box) => chosen.has(box.edge));
    const others = boxes.filter((box) => !chosen.has(box.edge));
    let rows = pack([...first.sort(byLeft), ...others.sort(byLeft)]);
    const crowded = rows > CROWDED && layer !== run.layers[0];
    let thinRows = 0;
    if (crowded && !layer.open) {
      [rows, thinRows] = [pack(first), pack(others)];
      for (const box of others) box.thin = true;
    }
    const thin = Math.max(THINNEST_ROW, Math.min(THIN_ROW, Math.floor(THIN_ROOM / thinRows)));
    for (const box of boxes) {
      box.top = top + 5 + (box.thin ? rows * ROW + box.row * thin : box.row * ROW);
      box.height = box.thin ? Math.ceil(thin * 0.5) : ROW - 3;
    }
    const height = Math.max(ROW, rows * ROW + thinRows * thin) + 7;
    bands.push({ layer, boxes, top, height, crowded });
    top += height;
  }
  return { bands, height: top, width: GUTTER + run.length * scale + 2 * NARROWEST };
}

const byLeft = (a, b) => a.left - b.left || b.right - a.right;

/** The room that an edge ever takes, and the positions between which it shows. */
function boxOf(run, edge, scale, show) {
  const { history } = edge;
  if (history[0].state === "pruned" && !show.pruned) return null;
  let [left, right] = [Infinity, 0];
  for (const { extent } of history) {
    left = Math.min(left, GUTTER + Math.max(0, extent.start) * scale);
    right = Math.max(right, GUTTER + extent.end * scale, left + NARROWEST);
  }
  const gone = /revoked|woken/.test(history.at(-1).state) && !show.revoked;
  const to = gone ? lastShown(run, history.at(-1).at) : Infinity;
  const { start, end, onsets, ends } = history.at(-1).extent;
  const slack = (seconds) => Math.min(SLACK, seconds * scale, (right - left) / 4);
  const solidLeft = left + slack((onsets.at(-1) ?? start) - start);
  const solidRight = right - slack(end - (ends[0]?.[0] ?? end));
  return { edge, left, right, solidLeft, solidRight, from: history[0].at, to };
}

/** A revoked edge stays in sight until its step is over. */
function lastShown(run, revokedAt) {
  return run.spanOf(run.stepAt(revokedAt)).to;
}

/** Put each box in the first row that has room, and return the number of rows. */
function pack(boxes) {
  const rows = []; // each maps a stretch of 256 pixels to the boxes that touch it
  for (const box of boxes) {
    const cells = [];
    for (let cell = box.left >> 8; cell <= box.right >> 8; cell++) cells.push(cell);
    const collides = (other) =>
      other.solidLeft < box.solidRight - 0.5 &&
      box.solidLeft < other.solidRight - 0.5 &&
      other.from <= box.to &&
      box.from <= other.to;
    box.row = rows.findIndex((row) => !cells.some((cell) => row.get(cell)?.some(collides)));
    if (box.row < 0) box.row = rows.push(new Map()) - 1;
    const row = rows[box.row];
    for (const cell of cells) row.get(cell)?.push(box) ?? row.set(cell, [box]);
  }
  return rows.length;
}
