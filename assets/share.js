// The browser's part in components/tools/share.py.
window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
  share: {
    ask: (clicks) => (clicks ? { origin: location.origin, clicks } : dash_clientside.no_update),

    async copy(clicks, confirmation) {
      if (!clicks) return;
      const field = document.getElementById("share-link");
      field.select();
      try {
        await navigator.clipboard.writeText(field.value);
      } catch {
        // A classroom's plain http has no navigator.clipboard.
        if (!document.execCommand("copy")) return;
      }
      eigengrid.notify(confirmation, "good");
    },
  },
});
