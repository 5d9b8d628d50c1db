"""Fault drills and benchmarks, against real processes on loopback."""
