// The visitor's state, which lives only here: the case, its history and the view. Dash's stores mirror it.
(() => {
  const eg = (window.eigengrid ??= {});
  const STEPS_KEPT = 100;
  const STEPS_STORED = 20;

  // A step is {case, name, opened, held}: the packed case, its name, its key when opened, and edits not yet applied.
  let now = null;
  let past = [];
  let future = [];
  let view = {};
  let defaults = {};
  let merging = "";
  let openings = 0;
  const published = {};
  const staleRule = document.head.appendChild(document.createElement("style"));

  eg.publish = (store, data) => {
    const text = JSON.stringify(data);
    if (published[store] === text) return false;
    published[store] = text;
    window.dash_clientside.set_props(store, { data });
    return true;
  };

  function show() {
    const changed = published.case !== JSON.stringify(now.case);
    if (changed && now.held.length) delete published.held; // they must be judged again
    eg.publish("case", now.case);
    if (eg.publish("fingerprint", now.case.fingerprint)) eg.redrawing();
    eg.publish("held", now.held);
    const edited = now.case.key !== now.opened;
    eg.publish("status", { name: now.name, edited, undo: past.length > 0, redo: future.length > 0 });
    markStale();
    storeSoon();
  }

  // A changed rule restyles the whole page, so it is rewritten only while there is a marker to show.
  function markStale() {
    if (!now || !document.querySelector(".stale-marker")) return;
    const rule = `.stale-marker:not([data-fingerprint="${CSS.escape(now.case.fingerprint)}"]) { display: block; }`;
    if (staleRule.textContent !== rule) staleRule.textContent = rule;
  }
  new MutationObserver(markStale).observe(document.body, { childList: true, subtree: true });

  function showView() {
    eg.publish("view", view);
    for (const [name, usual] of Object.entries(defaults)) eg.publish(`view-${name}`, view[name] ?? usual);
    storeSoon();
  }

  eg.republish = () => {
    for (const store of ["case", "fingerprint", "fingerprint-later"]) delete published[store];
    if (now) show();
  };

  eg.now = () => now;
  eg.view = () => view;

  eg.setView = (values) => {
    view = { ...view, ...values };
    showView();
  };

  eg.change = (parts, merge = "") => {
    const next = { ...now, ...parts };
    if (next.case.key === now.case.key && JSON.stringify(next.held) === JSON.stringify(now.held)) return;
    if (!merge || merge !== merging) past = [...past, now].slice(-STEPS_KEPT);
    merging = merge;
    [now, future] = [next, []];
    show();
  };

  eg.open = (packed, name, newView) => {
    if (now) past = [...past, { ...now, view }].slice(-STEPS_KEPT);
    future = [];
    enter({ case: packed, name, opened: packed.key, held: [], view: newView });
  };

  // A step carries a view only where it borders on another case.
  function enter({ view: itsView, ...step }) {
    now = step;
    merging = "";
    if (itsView) view = itsView;
    showView();
    show();
    if (itsView) eg.publish("opened", ++openings);
  }

  function travel(from, to) {
    const step = from.pop();
    if (!step) return;
    to.push(step.view ? { ...now, view } : now);
    enter(step);
  }

  eg.undo = () => eg.afterEdits(() => travel(past, future));
  eg.redo = () => eg.afterEdits(() => travel(future, past));
  eg.resume = () => enter({ ...now, view });
  eg.forget = () => ([now, past, future, view] = [null, [], [], {}]);

  const storageKey = () => `eigengrid:${eg.prefix()}`;
  let storeTimer = 0;

  function storeSoon() {
    clearTimeout(storeTimer);
    storeTimer = setTimeout(store, 500);
  }

  function store() {
    if (!now) return;
    for (const steps of [STEPS_STORED, 1, 0]) {
      const latest = (list) => list.slice(Math.max(list.length - steps, 0));
      try {
        sessionStorage.setItem(storageKey(), JSON.stringify({ now, view, past: latest(past), future: latest(future) }));
        return;
      } catch {
        // Over the quota, or storage is forbidden: try with less history.
      }
    }
    if (!store.warned && past.length) eg.notify(eg.words.unsaved, "bad");
    store.warned ||= past.length > 0;
  }
  window.addEventListener("pagehide", store);

  eg.restore = (viewDefaults) => {
    defaults = viewDefaults;
    for (const [name, usual] of Object.entries(defaults)) published[`view-${name}`] = JSON.stringify(usual);
    published.held = "[]";
    try {
      const stored = JSON.parse(sessionStorage.getItem(storageKey()));
      if (stored.now.case.key) ({ now, view, past, future } = stored);
    } catch {
      // Nothing was stored.
    }
    eg.publish("arrival", now?.case ?? {});
  };
})();
