"""What the bidding website shows and says, worked out so that its templates only lay it out."""
