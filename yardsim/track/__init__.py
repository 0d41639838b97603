"""The track graph, routing and plan import."""
