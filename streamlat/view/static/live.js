// Watch a server's streams, and be one of its clients for what is typed into the box.

const RETRY = 2000;

class Live {
  constructor(view) {
    this.view = view;
    this.runs = new Map();
    this.speaker = null;
    this.typed = null; // the id of the utterance that is being typed
    this.mine = null; // and of the last that was
    this.count = 0;
    $("live").hidden = false;
    $("say").oninput = () => this.type();
    const onEnter = (action) => (event) => {
      if (event.key === "Enter" && !event.isComposing) action();
    };
    $("say").onkeydown = onEnter(() => this.end());
    $("token").onkeydown = onEnter(() => this.watch());
    this.watch();
  }

  /** Connects to the server of this page. Returns a socket with `post`, which can wait. */
  connect(path, onMessage) {
    const url = new URL(path, location.href);
    url.protocol = url.protocol.replace("http", "ws");
    const socket = new WebSocket(url);
    const waiting = $("token").value ? [{ type: "auth", token: $("token").value }] : [];
    socket.post = (message) => {
      if (socket.readyState === WebSocket.CONNECTING) waiting.push(message);
      else socket.send(JSON.stringify(message));
    };
    socket.onopen = () => waiting.forEach(socket.post);
    socket.onmessage = ({ data }) => onMessage(JSON.parse(data));
    return socket;
  }

  watch() {
    clearTimeout(this.timer);
    if (this.watcher) this.watcher.onclose = null;
    this.watcher?.close();
    let refused = false;
    this.watcher = this.connect("view/events", (message) => {
      if (Array.isArray(message)) return this.take(message);
      refused = message.type === "token";
      $("token").hidden = !refused;
      $("say").hidden = refused;
      if (!refused) return this.greet(message);
      status($("token").value ? "That is not the token." : "Enter the server's token.");
      $("token").focus();
    });
    this.watcher.onclose = () => {
      for (const run of this.runs.values()) Object.assign(run, { over: true, ask: null });
      this.runs.clear();
      if (refused) return;
      status("Not connected. Trying again…");
      this.timer = setTimeout(() => this.watch(), RETRY);
    };
    this.watcher.post({ type: "auth", token: $("token").value });
  }

  greet({ packs, keeps }) {
    this.keeps = keeps;
    $("packs").replaceChildren(...packs.map((pack) => h("option", pack)));
    $("packs").hidden = packs.length < 2;
    status("Watching");
  }

  take(records) {
    const { view } = this;
    const atEnd = view.position === view.run?.events.length;
    let changed = false;
    for (const [number, record] of records) {
      if (record.type === "trace") this.begin(number, record);
      const run = this.runs.get(number);
      run?.take(record);
      if (record.type === "closed") this.forget(number);
      changed ||= run === view.run;
      if (record.type === "why") view.inspected = null;
    }
    if (changed && (atEnd || !view.position)) view.seek(Infinity);
    if (changed) view.relayout();
    this.follow();
  }

  begin(number, header) {
    const run = new Run(header);
    run.ask = (left, right) => {
      this.watcher.post({ utterance: number, left: left.number, right: right.number });
      return true;
    };
    this.runs.set(number, run);
    this.view.add(run, !this.view.run || header.id === this.mine);
  }

  /** Turn to the newest utterance, unless the one in sight goes on or is being looked into. */
  follow() {
    const { view } = this;
    const done = view.run?.over && view.position >= view.run.events.length && !view.selected;
    if ($("follow").checked && done && view.run !== view.runs.at(-1)) view.open(view.runs.at(-1));
  }

  /** The server answers only for the last utterances that ended. */
  forget(number) {
    const run = this.runs.get(number);
    this.runs.delete(number);
    this.runs.set(number, run);
    const over = [...this.runs].filter(([, each]) => each.over);
    for (const [old, each] of over.slice(0, -this.keeps)) {
      each.ask = null;
      this.runs.delete(old);
    }
  }

  type() {
    if (!(this.speaker?.readyState <= WebSocket.OPEN)) {
      this.typed = null;
      this.speaker = this.connect(".", (reply) => reply.type === "error" && status(reply.message));
    }
    if (this.typed === null) {
      $("follow").checked = false;
      this.mine = this.typed = `typed ${++this.count}`;
      this.speaker.post({ type: "start", id: this.typed, pack: $("packs").value || undefined });
    }
    this.speaker.post({ type: "text", text: $("say").value });
  }

  end() {
    if (this.typed === null && !$("say").value) return;
    this.type();
    this.speaker.post({ type: "end" });
    this.typed = null;
    $("say").value = "";
  }
}
