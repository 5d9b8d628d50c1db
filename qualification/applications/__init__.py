"""Part 1 and Part 2 as an applicant fills them in, submits them and keeps them current."""
