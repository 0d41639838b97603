"""A reader for each format of map. All of them give a `RailMap`: polylines with OpenStreetMap's tags."""
