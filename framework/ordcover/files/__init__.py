"""Reading instances from files, and writing plans to them."""
