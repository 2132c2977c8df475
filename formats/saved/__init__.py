"""The saved fit: its JSON, in every version that was released."""
