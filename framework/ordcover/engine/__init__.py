"""The search for plans and bounds. It sees types and kinds of bin, and names no problem."""
