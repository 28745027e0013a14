// A stage in JavaScript, with no library. It marks a word that is said twice in a row.
// docs/protocol.md has the messages, and pipeline.toml starts it.
//
// It keeps state and knows nothing of revisions: after one, it is started anew and told the
// words that still hold.

const readline = require("node:readline");

const send = (message) => console.log(JSON.stringify(message));
const meet = (before, after) =>
  before.ends.some((end) => after.starts.some((start) => String(start) === String(end)));

let words = new Map();

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const message = JSON.parse(line);
  const edge = message.edge;
  switch (message.type) {
    case "hello":
      send({ type: "hello", version: 1, consumes: ["words"], produces: "repeats" });
      break;
    case "start":
      words = new Map();
      break;
    case "added":
      for (const before of words.values()) {
        if (before.value === edge.value && meet(before, edge)) {
          send({ type: "add", value: edge.value, made_from: [before.id, edge.id] });
        }
      }
      words.set(edge.id, edge);
      break;
    case "changed":
      words.set(edge.id, edge);
      break;
    case "revoked":
      words.delete(message.id);
      break;
    case "sync":
      send({ type: "done", count: message.count });
      break;
  }
});
