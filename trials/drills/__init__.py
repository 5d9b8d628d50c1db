"""Break the site while clients bid, and check that nothing was lost."""
