"""A round's window and result: recording its bids, working it out, publishing it and laying the next."""
