"""From CSV files and workbooks to rows of checked values in the project's units."""
