"""The global optimum of a sizing case and its bound, from SCIP."""
