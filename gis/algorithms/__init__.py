"""The Processing provider. Its algorithm and parameter names are public."""
