// The neuron's saturating arithmetic. A membrane of `bits` bits is kept sign-extended to 32.
package neuron_pkg;
  // `sum`, held between `floor` and the high rail.
  function automatic logic signed [31:0] settle(input logic signed [63:0] sum,
                                                input logic signed [63:0] floor, input int bits);
    logic signed [63:0] high;
    high = (64'sd1 <<< (bits - 1)) - 64'sd1;
    settle = 32'(sum > high ? high : sum < floor ? floor : sum);
  endfunction

  // What leak toward rest adds on a tick: the share `rate` of the way from `v` to `reversal`.
  function automatic logic signed [63:0] toward(input logic signed [31:0] reversal,
                                                input logic signed [31:0] v, input logic [30:0] rate);
    toward = ((64'(reversal) - 64'(v)) * $signed({33'd0, rate}) + 64'sh4000_0000) >>> 31;
  endfunction

  // A written value, held between the rails.
  function automatic logic signed [31:0] to_rails(input logic signed [31:0] value, input int bits);
    to_rails = settle(64'(value), -(64'sd1 <<< (bits - 1)), bits);
  endfunction

  // A written value, held at 0 or above.
  function automatic logic [30:0] not_negative(input logic [31:0] value);
    not_negative = value[31] ? 31'd0 : value[30:0];
  endfunction
endpackage
