"""What the yard does."""
