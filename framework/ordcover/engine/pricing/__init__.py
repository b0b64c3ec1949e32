"""Pricers: given a price for each item, find the patterns worth more than they cost."""
