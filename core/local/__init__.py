"""Local distortion: least-squares collocation on top of a global fit.

It works in the target's plane: the global fit takes a point to u, and the distortion moves it on.
"""
