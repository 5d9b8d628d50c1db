"""The help desk: message threads, bidders' phone numbers, and backup bids taken by phone."""
