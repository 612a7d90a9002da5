"""Work on a Dask cluster. Of a simulator's calls, `client` runs here, and `remote` on the cluster's machines."""
