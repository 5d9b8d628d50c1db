"""The demo: a fictional programme, robot rivals and one-click entry. Routed only in demo mode."""
