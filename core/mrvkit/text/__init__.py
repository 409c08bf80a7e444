"""The one reader each of encodings, delimiters, numbers and dates. Every kind of file is read through these."""
