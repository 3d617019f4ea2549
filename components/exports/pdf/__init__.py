"""PDFs, made on the server from the SVG that a browser has drawn."""
