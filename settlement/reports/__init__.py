"""The commission's report: its content once, as a page, a PDF and a workbook."""
