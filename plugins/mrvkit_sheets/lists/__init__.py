"""`{ rows = "plants.csv" }`: the items of a list, from the rows of a CSV file or a sheet."""
