"""The other threads of a solve."""
