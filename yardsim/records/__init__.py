"""Logs, result folders and the audit."""
