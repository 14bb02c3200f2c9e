"""The network map that any view may use, and the data that the browser draws it from."""
