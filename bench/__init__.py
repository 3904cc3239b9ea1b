"""Runs eipa's benchmarks, and regenerates the tables and pictures of docs/benchmarks.md."""
