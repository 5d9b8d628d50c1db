"""Putting right what was recorded after the close."""
