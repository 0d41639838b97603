"""Many runs on local processes or a Dask cluster, and their ledger."""
