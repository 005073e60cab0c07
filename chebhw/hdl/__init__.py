"""The cores in Amaranth, and their Verilog."""
