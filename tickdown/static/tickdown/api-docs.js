SwaggerUIBundle({
  dom_id: "#api",
  url: document.getElementById("api").dataset.schema,
  validatorUrl: null,
});
