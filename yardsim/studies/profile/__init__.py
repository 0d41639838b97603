"""The push-up profile that burns least fuel."""
