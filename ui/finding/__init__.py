"""*Find more points*: the button, and the search that it starts."""
