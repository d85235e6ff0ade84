"""Serialisable jobs, and one module that runs each algorithm."""
