// Replay the events: each step takes its time of speech, and its events are spread over that.

class Player {
  constructor(view) {
    this.view = view;
    this.frame = null;
    $("play").onclick = () => this.toggle();
    $("back").onclick = () => this.step(-1);
    $("forward").onclick = () => this.step(1);
    $("position").oninput = () => this.jump(Number($("position").value));
  }

  jump(position) {
    this.pause();
    this.view.seek(position);
  }

  step(sign) {
    const { run, position } = this.view;
    const step = run?.stepAt(position + (sign > 0));
    if (step) this.jump(sign > 0 ? run.spanOf(step).to : step.at);
  }

  toggle() {
    const { view } = this;
    if (this.frame !== null) return this.pause();
    if (!view.run?.events.length) return;
    if (view.position === view.run.events.length) view.seek(0);
    let [exact, then] = [view.position, performance.now()];
    const advance = () => {
      const { run } = view;
      const now = performance.now();
      let left = (Math.min(250, now - then) / 1000) * Number($("speed").value);
      then = now;
      while (left > 1e-9 && exact < run.events.length) {
        const { from, to, seconds } = run.spanOf(run.stepAt(Math.floor(exact) + 1));
        const next = Math.min(to, exact + (left * (to - from)) / seconds);
        left = next < to ? 0 : left - ((to - exact) * seconds) / (to - from);
        exact = next;
      }
      view.seek(Math.floor(exact));
      if (exact >= run.events.length) this.pause();
      else this.frame = requestAnimationFrame(advance);
    };
    this.frame = requestAnimationFrame(advance);
    $("play").ariaLabel = "Pause";
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    $("play").ariaLabel = "Play";
  }
}
