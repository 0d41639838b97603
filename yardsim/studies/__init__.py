"""Many runs and optimizers."""
