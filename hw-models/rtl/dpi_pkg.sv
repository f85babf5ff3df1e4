// The linear DPI.
package dpi_pkg;
  // `incoming`, or a stage of its delay line, after one DAC has added its charge.
  function automatic logic [31:0] collect(input logic [31:0] incoming, input logic [15:0] level,
                                          input logic [32:0] unit);
    logic [49:0] sum;
    sum = 50'(incoming) + 50'(level) * 50'(unit);
    collect = sum[49:32] != 0 ? 32'hffff_ffff : sum[31:0];
  endfunction

  // The store with a period's charge added, up to `most`.
  function automatic logic [31:0] fill(input logic [31:0] stored, input logic [31:0] incoming,
                                       input logic [31:0] gain, input logic [31:0] most);
    logic [63:0] sum;
    sum = 64'(stored) + ((64'(incoming) * 64'(gain) + 64'h8000) >> 16);
    fill = sum > 64'(most) ? most : sum[31:0];
  endfunction

  // What stays in the store on a tick. The rest goes to the neuron.
  function automatic logic [31:0] decay(input logic [31:0] filled, input logic [31:0] keep);
    decay = 32'((64'(filled) * 64'(keep)) >> 32);
  endfunction
endpackage
