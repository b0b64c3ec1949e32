"""What a problem is: instances, plans and the four abstractions of the paper."""
