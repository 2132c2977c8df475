"""How good a fit is: its tests, its parameters and its precision. Statistics go here."""
