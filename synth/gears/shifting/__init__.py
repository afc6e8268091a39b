"""Trains with clutches and brakes: their gears, their arrangement, and the search for them."""
