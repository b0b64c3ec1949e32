"""Searching the patterns of a kind of bin by asking its oracle."""
