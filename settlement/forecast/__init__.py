"""Each class's monthly on-peak and off-peak MWh, proposed from its history or entered from a sheet."""
