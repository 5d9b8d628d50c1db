SwaggerUIBundle({
  dom_id: "#api",
  url: document.getElementById("api").dataset.schema,
  validatorUrl: null,
  // Some of its colours are too faint to read.
  syntaxHighlight: false,
});
