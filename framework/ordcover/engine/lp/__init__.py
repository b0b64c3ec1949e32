"""The configuration LP: its back ends, column generation and safe bounds."""
