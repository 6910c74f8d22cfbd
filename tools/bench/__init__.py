"""Benchmarks of unfire beside its peers."""
