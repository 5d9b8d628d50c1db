"""The data room: each class's hourly load and monthly statistics, checked and published for bidders."""
