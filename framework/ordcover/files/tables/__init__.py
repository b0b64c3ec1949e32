"""Tables as people save them: from cells, through headers and rows, to orders."""
