// Yosys only declares these cells. The models cover the one mode that its inference uses: no registers.

module MULT9X9 (
  input [8:0] A, B, SIA, SIB,
  input ASIGN, BSIGN, ASEL, BSEL, CE, CLK, RESET,
  output [17:0] DOUT
);
  assign DOUT = $signed({ASIGN & A[8], A}) * $signed({BSIGN & B[8], B});
endmodule

module MULT18X18 (
  input [17:0] A, B, SIA, SIB,
  input ASIGN, BSIGN, ASEL, BSEL, CE, CLK, RESET,
  output [35:0] DOUT
);
  assign DOUT = $signed({ASIGN & A[17], A}) * $signed({BSIGN & B[17], B});
endmodule

module MULT36X36 (
  input [35:0] A, B,
  input ASIGN, BSIGN, CE, CLK, RESET,
  output [71:0] DOUT
);
  assign DOUT = $signed({ASIGN & A[35], A}) * $signed({BSIGN & B[35], B});
endmodule
