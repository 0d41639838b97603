"""Main-line trains: how they are received, and how they leave."""
