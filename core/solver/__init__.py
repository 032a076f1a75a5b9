"""The solving stages, as pure functions. Private: users call `splitroute.core.solve`."""
