"""Tables, as the pages and workbooks show them."""
