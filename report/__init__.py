"""A result in words, tables and pictures. The panel and every document show the same."""
