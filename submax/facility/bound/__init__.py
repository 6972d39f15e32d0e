"""The bound of facility location: its clients, their prices, and what samples say of all pairs."""
