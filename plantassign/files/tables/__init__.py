"""Tables as people save them: workbooks, CSV, TSV and DataFrames."""
