"""Where every vehicle is at every time, worked out from moves.csv, tracks.csv and plan.json."""
