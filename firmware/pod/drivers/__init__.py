"""One chip a file. The bus is passed in."""
