"""The wiring: settings, routes, the server, timers, the command line and the demo."""
