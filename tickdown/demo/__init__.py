"""The demo: a fictional program, robot rivals and one-click entry. Routed only in demo mode."""
