"""The sites and options of decks, against CalculiX, finer meshes, released energy and beam theory."""
