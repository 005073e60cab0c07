"""The arithmetic of a core (widths, schedules, adder graphs) as plain numbers, free of Amaranth."""
