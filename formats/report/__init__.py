"""A result in words and tables. The panel and every document show these same texts."""
