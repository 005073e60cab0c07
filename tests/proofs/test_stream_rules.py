"""For ever, under any gaps, stalls and resets: the output holds under stall, and no sample is lost or doubled."""

import pytest

import chebhw
from tests.proofs.formal import needs_prover, never_bad
from tests.support import fir

pytestmark = needs_prover

# The prover picks the moment of a reset, of every gap and stall, and of one sample of 1 among zeros. That sample's
# taps must come out in their very place: `ahead` counts the outputs before them, and `to_come` holds them.
HARNESS = """
module harness(input clk, rst, valid, ready, mark, output bad);
  wire accepts, offers;
  wire [7:0] result;
  reg [3:0] inside = 0, ahead = 0, waited = 0;
  reg [2:0] held = 0;
  reg [8:0] to_come = 0;
  reg stalled = 0, marked = 0;
  fir dut(.clk(clk), .rst(rst), .s_axis_tdata({7'd0, mark && !marked}), .s_axis_tvalid(valid),
          .s_axis_tready(accepts), .m_axis_tdata(result), .m_axis_tvalid(offers), .m_axis_tready(ready));
  wire in = valid && accepts, out = offers && ready;
  wire [2:0] expected = ahead == 0 ? to_come[2:0] : 0;
  always @(posedge clk) begin
    stalled <= offers && !ready;
    held <= offers ? result[2:0] : 0;
    inside <= inside + in - out;
    waited <= offers || inside == 0 ? 0 : waited + 1;
    if (out && ahead != 0) ahead <= ahead - 1;
    if (out && ahead == 0) to_come <= to_come >> 3;
    if (in && mark && !marked) {marked, ahead, to_come} <= {1'b1, inside - out, 3'd3, 3'd1, 3'd3};
    if (rst) {stalled, marked, inside, ahead, waited, to_come} <= 0;
  end
  assign bad = stalled && (!offers || result != held)  // it changed under stall
    || offers && (inside == 0 || result != expected)   // it was not due, or is out of place
    || inside == 15 || waited == 15;                   // it never came
endmodule
"""


def verilog(architecture):
    cycles = 2 if architecture == "serial" else 1
    return chebhw.verilog(fir([3, 1, 3], input_bits=2, architecture=architecture, cycles_per_sample=cycles))


@pytest.mark.parametrize("architecture", ["direct", "transposed", "multiplierless", "serial"])
def test_the_rules_hold(architecture, tmp_path):
    assert never_bad(verilog(architecture) + HARNESS, tmp_path)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("m_axis_tready | ~out_valid", "1'b1"), (" | ~advance;", ";"), ("advance ? ", "1'b1 ? ")],
    ids=["ignores ready", "loses the skid's sample", "doubles a sample"],
)
def test_the_proof_can_fail(right, wrong, tmp_path):
    assert right in verilog("direct")
    assert not never_bad(verilog("direct").replace(right, wrong) + HARNESS, tmp_path)
