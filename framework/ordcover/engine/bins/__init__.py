"""What a search may ask of a kind of bin: compiled for rules, remembered for an oracle."""
