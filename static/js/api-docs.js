SwaggerUIBundle({
  dom_id: "#api",
  url: document.getElementById("api").dataset.schema,
  validatorUrl: null,
  // Some of its colors are too faint to read.
  syntaxHighlight: false,
});

// Its list of examples has no name for a screen reader.
new MutationObserver(() => {
  for (const list of document.querySelectorAll(".examples-select-element")) list.ariaLabel = "Example";
}).observe(document.getElementById("api"), { childList: true, subtree: true });
