"""Projects in spreadsheets: a sheet with a row for each input, or a table with a row for each project."""
