"""Formulas and ready-made rules of a bin, which compose into oracles that price themselves."""
