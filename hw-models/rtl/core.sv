// A core: FIFO -> reader -> synapse array -> neuron array -> sender.
module core #(
    parameter int X_BITS = 1,
    parameter int Y_BITS = 1,
    parameter int PACKET = 8,
    parameter int NEURONS_PER_CORE = 2,
    parameter int MEMBRANE_BITS = 24,
    parameter int CORE_FIFO_DEPTH = 2,
    parameter int SYNAPSES_PER_CYCLE = 1,
    parameter int ROWS = 2,
    parameter int BANKS = 2,
    parameter int ROUTES = 2,
    parameter int HAS_LEAK_RATE = 0,
    parameter int HAS_READOUT = 0,
    parameter int HAS_DAC_TABLES = 0,
    parameter int HAS_SYNAPSE_GAINS = 0,
    parameter int DELAY_STAGES = 0,
    localparam int N = NEURONS_PER_CORE,
    localparam int ADDRESS = PACKET - 1 - 2 * X_BITS - 2 * Y_BITS,
    localparam int SLOT = map_pkg::index_bits(N),
    localparam int ROW = map_pkg::index_bits(ROWS)
) (
    input  logic               clk,
    input  logic               reset,
    input  logic               run,
    input  logic               tick,
    input  logic               period_ends,
    input  logic               write,
    input  logic [        7:0] write_register,
    input  logic [       31:0] write_index,
    input  logic [       31:0] write_data,
    input  logic [ADDRESS-1:0] first_address,
    input  logic               in_send,
    input  logic [ PACKET-1:0] in_packet,
    output logic               in_full,
    output logic               out_send,
    output logic [ PACKET-1:0] out_packet,
    input  logic               out_full,
    output logic               serve,
    output logic [ PACKET-1:0] head,
    output logic [      N-1:0] fired,
    output logic [      N-1:0] dropped,
    output logic [   ROWS-1:0] stepped,
    input  logic [   SLOT-1:0] probe_neuron,
    input  logic [    ROW-1:0] probe_row,
    output logic [      255:0] probe
);
  logic head_valid;
  logic [ROW:0] first_row, end_row;
  logic [32*N-1:0] membranes;
  logic [64*N-1:0] collected;
  logic [159:0] probe_state;
  logic [63:0] probe_incoming;
  logic [7:0] probe_synapse;

  assign probe = {24'd0, probe_synapse, probe_incoming, probe_state};

  link #(.BITS(PACKET), .DEPTH(CORE_FIFO_DEPTH), .LATENCY(1)) feed (
      .clk, .reset, .run, .send(in_send), .packet(in_packet), .full(in_full),
      .pop(serve), .head_valid, .head
  );

  reader #(.ADDRESS(ADDRESS), .ROWS(ROWS), .SYNAPSES_PER_CYCLE(SYNAPSES_PER_CYCLE)) reader (
      .clk, .reset, .run, .tick, .write, .write_register, .write_index, .write_data,
      .head_valid, .source(head[PACKET-1-:ADDRESS]), .serve, .first_row, .end_row
  );

  synapse_array #(
      .NEURONS_PER_CORE(N), .MEMBRANE_BITS(MEMBRANE_BITS), .ROWS(ROWS), .BANKS(BANKS),
      .HAS_DAC_TABLES(HAS_DAC_TABLES), .HAS_SYNAPSE_GAINS(HAS_SYNAPSE_GAINS), .DELAY_STAGES(DELAY_STAGES)
  ) synapses (
      .clk, .reset, .run, .period_ends, .write, .write_register, .write_index, .write_data,
      .serve, .first_row, .end_row, .polarity(head[PACKET-1-ADDRESS]), .membranes, .collected,
      .stepped, .probe_neuron, .probe_row, .probe_incoming, .probe_synapse
  );

  neuron_array #(
      .NEURONS_PER_CORE(N), .MEMBRANE_BITS(MEMBRANE_BITS),
      .HAS_LEAK_RATE(HAS_LEAK_RATE), .HAS_READOUT(HAS_READOUT)
  ) neurons (
      .clk, .reset, .run, .tick, .write, .write_register, .write_index, .write_data,
      .collected, .membranes, .fired, .probe_neuron, .probe_state
  );

  sender #(
      .X_BITS(X_BITS), .Y_BITS(Y_BITS), .PACKET(PACKET), .NEURONS_PER_CORE(N), .ROUTES(ROUTES)
  ) sender (
      .clk, .reset, .run, .tick, .write, .write_register, .write_index, .write_data,
      .first_address, .fired, .dropped, .full(out_full), .send(out_send), .packet(out_packet)
  );
endmodule
