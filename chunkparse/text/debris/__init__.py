"""Between text as it was typed and text as it was meant: entities, mojibake, markup and broken words."""
