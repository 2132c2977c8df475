"""One constrained adjustment of a given set of points, from its start to convergence."""
