"""The pages that take a product sheet from its upload, through questions and a preview, to the import."""
