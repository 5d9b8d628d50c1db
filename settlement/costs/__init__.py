"""What supply costs: the blended cost, the accrual, the price to compare, and results across years."""
