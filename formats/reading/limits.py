"""The limits on a sheet's size, and what to tell someone whose file is past them."""

MEGABYTE = 1024 * 1024
MAX_SHEETS = 400
MAX_COLUMNS = 2_000
MAX_ROW_CHARACTERS = 256 * 1024
STRAY_CELLS = "Delete stray cells far below or beside the table, or save it as CSV."
DAMAGED_WORKBOOK = (
    "The workbook cannot be opened. It may be damaged, locked with a password, or not a "
    "spreadsheet. Save it again as XLSX or CSV."
)
