"""What the site halves of the clock mechanisms share. It is not a mechanism itself."""
