"""The figures of summary.json and locomotives.csv, worked out again from the tables."""
