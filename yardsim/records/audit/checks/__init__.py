"""The checks of what happened in a run. Each takes the `Evidence` and yields its problems in words."""
