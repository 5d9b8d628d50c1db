"""Benchmarks. Each figure is measured beside its baseline, in alternating runs."""
