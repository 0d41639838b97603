"""The functions behind the public names of `yardsim`, one module per group of commands."""
