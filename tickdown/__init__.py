"""The wiring: settings, routes, the server, timers, the command line and the demo."""

from tickdown.compatibility.old_names import keep_old_names

keep_old_names(__name__)
