"""Finding a job's pairs. `pairs.with_matched` is the way in."""
