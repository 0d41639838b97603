"""Many runs on local processes or a Dask cluster, and their ledger. Nothing here knows what is being run."""
