// Watches the newest run of each long-run widget (components/widgets/long_run.py).
(() => {
  const RUNNING_MS = 300;
  const WAITING_MS = 1000;
  const PATIENCE_MS = 30000;
  const watches = new Map();

  class Watch {
    constructor(setup, tickets) {
      Object.assign(this, { setup, tickets, progress: {}, events: [], shown: {} });
    }

    get isCurrent() {
      return watches.get(this.setup.name) === this;
    }

    // What the widget's stores should hold. A store is written, and fires its callbacks, only when that changes.
    get stores() {
      if (!this.tickets.length) return { changed: null, live: null };
      const { state, attempt, count } = this.progress;
      const changed = { tickets: this.tickets, state, attempt };
      return { changed, live: { ...changed, count } };
    }

    async read() {
      const { url, language, stream, offline } = this.setup;
      const query = new URLSearchParams({ language });
      if (stream) query.set("after", this.events.length);
      if (stream) query.set("attempt", this.progress.attempt ?? 0);
      try {
        const address = `${url}${encodeURIComponent(this.tickets[0])}?${query}`;
        const reply = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS) });
        const { progress, first, events } = await reply.json();
        if (progress.state === "unreachable") return this.hold(progress.text);
        if (events.length || first < this.events.length) this.events = [...this.events.slice(0, first), ...events];
        Object.assign(this, { progress, isHeld: false });
      } catch {
        this.hold(offline);
      }
    }

    hold(text) {
      Object.assign(this, { progress: { ...this.progress, text }, isHeld: true });
    }

    set(part, props) {
      const text = JSON.stringify(props);
      if (this.shown[part] !== text) dash_clientside.set_props(`${this.setup.name}-${part}`, props);
      this.shown[part] = text;
    }

    showControls() {
      const { state = "", active, own, done = 0, text = "" } = this.progress;
      this.set("start", { disabled: Boolean(active && own) });
      this.set("cancel", { disabled: !(active && own) });
      // These two change several times a second, and every set_props makes Dash look over the whole page.
      const find = (part) => document.getElementById(`${this.setup.name}-${part}`);
      if (!find("run")) return;
      find("run").dataset.state = state;
      find("status").ariaBusy = state === "running"; // or a screen reader would say every percentage
      find("progress").value = done;
      if (find("status").textContent !== text) find("status").textContent = text;
    }

    later() {
      if (!this.progress.active && !this.isHeld) return;
      const isQuick = !this.isHeld && !document.hidden && (this.isHurried || !(this.progress.place > 1));
      this.timer = setTimeout(() => this.poll(), isQuick ? RUNNING_MS : WAITING_MS);
    }

    hurry() {
      this.isHurried = true;
      if (!this.timer) return;
      clearTimeout(this.timer);
      this.later();
    }

    async poll() {
      this.timer = 0;
      const isWanted = () => this.isCurrent && document.getElementById(`${this.setup.name}-run`);
      const before = this.events;
      if (isWanted()) await this.read();
      if (!isWanted()) return;
      this.showControls();
      if (this.events !== before) dash_clientside.set_props(`${this.setup.name}-events`, { data: this.events });
      for (const [part, data] of Object.entries(this.stores)) this.set(part, { data });
      this.later();
    }
  }

  async function follow(setup, held) {
    const watch = new Watch(setup, Array.isArray(held) ? held : []);
    watches.set(setup.name, watch);
    if (watch.tickets.length) await watch.read();
    if (!watch.isCurrent) throw dash_clientside.PreventUpdate;
    const { changed, live } = watch.stores;
    watch.shown = { changed: JSON.stringify({ data: changed }), live: JSON.stringify({ data: live }) };
    setTimeout(() => watch.isCurrent && watch.showControls());
    watch.later();
    return [changed, live, watch.events];
  }

  document.addEventListener("click", ({ target }) => {
    if (target.id?.endsWith?.("-cancel")) watches.get(target.id.slice(0, -"-cancel".length))?.hurry();
  });

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, { longRun: { follow } });
})();
