"""Sorting wagons and making up trains: push-back, kicks, the hump, trimming and forming."""
