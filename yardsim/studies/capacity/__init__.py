"""The wagons a day that a station sustains, and what would raise that number."""
