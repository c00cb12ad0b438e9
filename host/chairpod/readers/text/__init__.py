"""Tables of text, as programs write them and people save them."""
