"""The keys of scenario.toml, a module for each group of tables."""
