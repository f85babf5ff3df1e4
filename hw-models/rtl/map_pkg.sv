// The register map: the values of `write_register`. register-map.csv gives each one's index and data.
package map_pkg;
  // In the core `write_core`.
  localparam logic [7:0] NEURONS_USED = 8'h00;
  localparam logic [7:0] THRESHOLD = 8'h01;
  localparam logic [7:0] RESET = 8'h02;
  localparam logic [7:0] RESET_MODE = 8'h03;
  localparam logic [7:0] BARRIER = 8'h04;
  localparam logic [7:0] REST = 8'h05;
  localparam logic [7:0] REFRACTORY_TICKS = 8'h06;
  localparam logic [7:0] BIAS = 8'h07;
  localparam logic [7:0] LEAK = 8'h08;
  localparam logic [7:0] NOISE = 8'h09;
  localparam logic [7:0] V = 8'h0a;
  localparam logic [7:0] HELD = 8'h0b;
  localparam logic [7:0] Z = 8'h0c;
  localparam logic [7:0] LEAK_RATE = 8'h0d;
  localparam logic [7:0] LEAK_REVERSAL = 8'h0e;
  localparam logic [7:0] KEEP = 8'h10;
  localparam logic [7:0] GAIN = 8'h11;
  localparam logic [7:0] STORED = 8'h12;
  localparam logic [7:0] INCOMING = 8'h13;
  localparam logic [7:0] READOUT = 8'h1a;
  localparam logic [7:0] REFERENCE_LOW = 8'h20;
  localparam logic [7:0] REFERENCE_HIGH = 8'h21;
  localparam logic [7:0] PULSE_CYCLES = 8'h22;
  localparam logic [7:0] PLASTIC = 8'h23;
  localparam logic [7:0] LEARNING = 8'h24;
  localparam logic [7:0] FEEDBACK = 8'h25;
  localparam logic [7:0] STOP_BAND = 8'h26;
  localparam logic [7:0] DELAY_TICKS = 8'h27;
  localparam logic [7:0] DAC_TABLES = 8'h28;
  localparam logic [7:0] DAC_LEVEL = 8'h29;
  localparam logic [7:0] FIRST_ROW = 8'h30;
  localparam logic [7:0] ROW_COUNT = 8'h31;
  localparam logic [7:0] ROW_LENGTH = 8'h32;
  localparam logic [7:0] ROW_BANK = 8'h33;
  localparam logic [7:0] SYNAPSE = 8'h34;
  localparam logic [7:0] SYNAPSE_GAINS = 8'h35;
  localparam logic [7:0] SYNAPSE_GAIN = 8'h36;
  // A route table has three registers in a row: first rectangle, number of rectangles, rectangle.
  localparam logic [7:0] FIRST_ROUTE = 8'h40;

  // Once on the chip, whatever `write_core` is.
  localparam logic [7:0] PORT_FIRST_ROUTE = 8'h80;
  localparam logic [7:0] TICK_CYCLES = 8'h88;
  localparam logic [7:0] DIVIDER = 8'h90;
  localparam logic [7:0] BINS_USED = 8'h91;
  localparam logic [7:0] COLUMN_BIN = 8'h92;
  localparam logic [7:0] ROW_BIN = 8'h93;
  localparam logic [7:0] PHASE = 8'h94;

  // The width of an index into `count` things.
  function automatic int index_bits(input int count);
    index_bits = count > 1 ? $clog2(count) : 1;
  endfunction
endpackage
