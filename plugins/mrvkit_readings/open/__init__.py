"""Stage 1: opens a text file, a workbook, a Parquet file or a meter format as a table of text."""
