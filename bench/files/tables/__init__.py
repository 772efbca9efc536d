"""Finding the header and the numbers in a text export by its structure, whichever instrument or person wrote it."""
