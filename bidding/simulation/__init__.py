"""Robot bidders. Like the engine, this needs no Django."""
