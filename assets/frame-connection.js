// The line to the server: numbers the requests, hands over the orders in each reply, and notices failures.
(() => {
  const eg = (window.eigengrid ??= {});
  const root = document.documentElement;
  const send = window.fetch.bind(window);
  const LONGEST_WAIT_MS = 1000;
  const awaitingReplies = [];
  let requests = 0;
  let pending = 0;

  eg.number = (payload) => {
    payload.number = ++requests;
    if (payload.changedPropIds?.includes("edits.data")) eg.editRequest = payload.number;
  };

  function count(step) {
    pending += step;
    root.toggleAttribute("data-busy", pending > 0);
    if (!pending) for (const job of awaitingReplies.splice(0)) requestAnimationFrame(() => setTimeout(job));
  }

  // Runs a job once the requests that are about to be made have been answered and drawn, or have taken too long.
  eg.afterRedraw = (job) => {
    let done = false;
    const once = () => done || ((done = true), job());
    setTimeout(() => awaitingReplies.push(once));
    setTimeout(once, LONGEST_WAIT_MS);
  };

  // Orders are taken from the reply itself. Through a store, Dash would merge two that arrive together.
  function withOrdersTaken(response) {
    const read = response.json.bind(response);
    response.json = async () => {
      const reply = await read();
      const sent = reply.sideUpdate?.orders;
      if (sent) {
        delete reply.sideUpdate.orders;
        eg.obey(sent.data);
      }
      return reply;
    };
    return response;
  }

  // Whatever changed while the server was away has not been drawn.
  function reconnect() {
    if (!root.hasAttribute("data-offline")) return;
    root.removeAttribute("data-offline");
    eg.clearErrors();
    eg.republish();
  }

  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return send(address, options);
    const carriesEdits = String(options?.body).includes('"edits.data"');
    count(+1);
    try {
      const response = await send(address, options);
      if (response.ok) reconnect();
      else {
        const refused = response.status === 413;
        root.toggleAttribute("data-offline", !refused);
        eg.notify(refused ? eg.words.refused : eg.words.offline, "bad");
        if (carriesEdits) eg.editsFailed(!refused);
      }
      return withOrdersTaken(response);
    } catch (error) {
      root.toggleAttribute("data-offline", true);
      eg.notify(eg.words.offline, "bad");
      if (carriesEdits) eg.editsFailed(true);
      throw error;
    } finally {
      count(-1);
    }
  };
})();
