"""Text, workbooks and Parquet, each opened as a `Table`."""
