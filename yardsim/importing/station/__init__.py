"""A mixed station from a map: its main lines, the roles of its tracks, and a day's trains that fit them."""
