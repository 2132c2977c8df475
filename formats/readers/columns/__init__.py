"""What the columns of a sheet mean. `weighing` has the rule, and `meanings` applies it."""
