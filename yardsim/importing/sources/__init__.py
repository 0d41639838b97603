"""A reader for each format of map."""
