"""The access trail: sign-ins, changes of rights and downloads. It tells nothing of the bidding."""
