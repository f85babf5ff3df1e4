// The current-steering DAC.
package dac_pkg;
  // Charge per weight step on a cycle with `r` cycles of the pulse to go. The differences
  // telescope, so a whole pulse loses nothing to rounding.
  function automatic logic [32:0] unit(input logic [63:0] reference, input logic [31:0] r);
    logic [63:0] product;
    product = reference * {32'd0, r};
    unit = 33'((product >> 32) - ((product - reference) >> 32));
  endfunction

  // A level times a synapse's gain, which has 12 fraction bits. It saturates.
  function automatic logic [15:0] with_gain(input logic [15:0] level, input logic [15:0] gain);
    logic [19:0] product;
    product = 20'((32'(level) * 32'(gain) + 32'd2048) >> 12);
    with_gain = product[19:16] != 0 ? 16'hffff : product[15:0];
  endfunction

  // Which DPI takes the charge: 0 is excitatory and 1 inhibitory.
  function automatic logic steer(input logic negative, input logic off);
    steer = negative ^ off;
  endfunction
endpackage
