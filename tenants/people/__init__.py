"""Companies, people, invitations and roles, and the pages on which a manager keeps them."""
