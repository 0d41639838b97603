"""Half-run logs, recorded or simulated, and the fuel norms drawn from them."""
