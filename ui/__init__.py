"""The dialog, the panel and the map tools. They show and ask, and compute nothing."""
