"""Reading tables from the files that people upload, within limits of size, memory and time."""
