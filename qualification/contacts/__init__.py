"""The representative, delegate and nominees that a Part 1 names."""
