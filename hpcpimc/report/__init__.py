"""Figures, tables and words about results, and the HTML page that holds them."""
