"""The dates and events before an auction, and the notice periods that they must respect."""
