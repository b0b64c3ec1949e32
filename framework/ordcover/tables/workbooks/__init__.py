"""Workbooks: the values of their cells, and what else the user sees there."""
