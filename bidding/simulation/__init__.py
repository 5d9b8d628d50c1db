"""Robot bidders and the simulator. Like the engine, this needs no Django."""
