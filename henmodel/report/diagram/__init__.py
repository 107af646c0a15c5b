"""The grid diagram: pipework -> columns and lanes -> shapes -> SVG or PNG."""
