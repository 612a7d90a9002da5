"""Simulator calls on a Dask cluster: `client` runs here, and `remote` on its machines."""
