"""Writing spreadsheets, PDFs and charts."""
