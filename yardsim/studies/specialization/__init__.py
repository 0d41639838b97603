"""Which destination should gather on which sorting track."""
