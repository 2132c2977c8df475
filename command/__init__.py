"""The command line behind `__main__.py`: a module per command. Its flags are public."""
