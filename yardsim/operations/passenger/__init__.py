"""Passenger-station work: home trainsets, through and mail coaches, washing and repairs."""
