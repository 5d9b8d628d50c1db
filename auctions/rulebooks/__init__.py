"""Rulebooks: the values in which programs differ, the presets, and the form that edits them."""
