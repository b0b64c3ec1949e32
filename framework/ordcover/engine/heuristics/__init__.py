"""Compiled ways to find good packings without an LP."""
