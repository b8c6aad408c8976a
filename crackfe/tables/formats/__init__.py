"""From text, workbooks and columns in memory to rows of cells, and where the data lie among them."""
