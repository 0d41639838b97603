"""From the lines of a map to a track plan without roles."""
