"""From bytes to rows of cells: encodings, numerals, headings and workbooks."""
