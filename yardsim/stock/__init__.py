"""Vehicles and locomotive data."""
