// Tells the style sheet when a device is being placed, so that the diagram gets the whole picture.
new MutationObserver(() => {
  document.documentElement.toggleAttribute("data-placing", Boolean(document.getElementById("placing-cancel")));
}).observe(document.documentElement, { childList: true, subtree: true });
