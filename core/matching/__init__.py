"""Finding pairs among points that share no ids. `points.match` is the way in."""
