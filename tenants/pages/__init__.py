"""What views share: forms that make one change, the page that confirms a step, and downloads."""
