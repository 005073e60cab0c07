"""From a core to one readable Verilog-2005 file."""
