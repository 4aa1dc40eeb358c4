"""From a file's columns to the market table's, one module for each kind of input."""
