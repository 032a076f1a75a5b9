"""The HTTP service: a thin layer over the Redis backend that keeps nothing of its own."""
