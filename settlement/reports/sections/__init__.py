"""The sections from which the reports are assembled."""
