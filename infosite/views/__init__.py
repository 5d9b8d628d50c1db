"""The Information Website's public pages, and the pages on which a manager edits them."""
