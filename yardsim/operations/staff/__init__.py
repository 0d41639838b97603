"""Crews, and the steps that they take with a standing train."""
