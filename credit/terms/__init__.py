"""The margin terms of a program, and the initial prices and independent requirement of each product."""
