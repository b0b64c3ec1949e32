"""The methods of `solve`, and the steps they are made of."""
