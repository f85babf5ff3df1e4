// Loads image.hex, drives stimulus.hex and checks the chip against expected.hex, all from the
// current directory. It ends with PASS, or with $fatal at the first difference.
module testbench;
  `include "parameters.svh"

  localparam int CORES = WIDTH * HEIGHT, N = NEURONS_PER_CORE, CHANNELS = 7 * CORES + HEIGHT;
  localparam logic [7:0] NEURONS_USED = 8'h00;
  localparam logic [7:0] WRITE = 1, FRAME_WORD = 2, TAKE_FRAMES = 3, EVENT = 4, RUN = 5;
  localparam logic [7:0] PROBE_NEURONS = 6, PROBE_ROW = 7;
  localparam logic [15:0] CHANNEL = 1, PORT_SEND = 2, SPIKE = 3, SPIKES_DROPPED = 4;
  localparam logic [15:0] PORT_DROPPED = 5, WEIGHT = 6, NEURON = 7;

  logic clk = 0, reset = 1, run = 0, write = 0;
  logic [11:0] write_core;
  logic [7:0] write_register;
  logic [31:0] write_index, write_data;
  logic [31:0] frame_count = 0, event_count = 0, probe_neuron = 0, probe_row = 0;
  logic [FRAMES*SENSOR_WIDTH*SENSOR_HEIGHT-1:0] frames = 0;
  logic [32*HOST_EVENTS-1:0] events;
  wire [CORES*N-1:0] spikes, spikes_dropped;
  wire [31:0] port_dropped;
  wire [CHANNELS-1:0] channel_valid;
  wire [64*CHANNELS-1:0] channel_packet;
  wire [CORES*ROWS-1:0] rows_stepped;
  wire [256*CORES-1:0] probe;

  spikewright #(
      // parameters.svh defines a macro for each optional mode that the image needs.
`ifdef SET_HAS_LEAK_RATE
      .HAS_LEAK_RATE(HAS_LEAK_RATE),
`endif
`ifdef SET_HAS_READOUT
      .HAS_READOUT(HAS_READOUT),
`endif
`ifdef SET_HAS_DAC_TABLES
      .HAS_DAC_TABLES(HAS_DAC_TABLES),
`endif
`ifdef SET_HAS_SYNAPSE_GAINS
      .HAS_SYNAPSE_GAINS(HAS_SYNAPSE_GAINS),
`endif
`ifdef SET_DELAY_STAGES
      .DELAY_STAGES(DELAY_STAGES),
`endif
      .WIDTH(WIDTH), .HEIGHT(HEIGHT), .NEURONS_PER_CORE(N), .MEMBRANE_BITS(MEMBRANE_BITS),
      .LINK_LATENCY(LINK_LATENCY), .ROUTER_FIFO_DEPTH(ROUTER_FIFO_DEPTH),
      .CORE_FIFO_DEPTH(CORE_FIFO_DEPTH), .PORT_FIFO_DEPTH(PORT_FIFO_DEPTH),
      .SYNAPSES_PER_CYCLE(SYNAPSES_PER_CYCLE), .INPUTS(INPUTS), .ROWS(ROWS), .BANKS(BANKS),
      .ROUTES(ROUTES), .PORT_ROUTES(PORT_ROUTES), .BINS(BINS), .SENSOR_WIDTH(SENSOR_WIDTH),
      .SENSOR_HEIGHT(SENSOR_HEIGHT), .FRAMES(FRAMES), .HOST_EVENTS(HOST_EVENTS), .OBSERVE(OBSERVE)
  ) chip (.*);

  logic [95:0] image[0:IMAGE_RECORDS-1], stimulus[0:STIMULUS_RECORDS-1];
  logic [191:0] expected[0:EXPECTED_RECORDS-1];
  logic [63:0] cycle = 0;
  int checked = 0;
  int used[CORES];

  task automatic clock;
    #1 clk = 1;
    #1 clk = 0;
  endtask

  task automatic check(input logic [63:0] when, input logic [15:0] kind, input logic [15:0] core,
                       input logic [31:0] index, input logic [63:0] value);
    if (checked == EXPECTED_RECORDS || expected[checked] !== {when, kind, core, index, value})
      $fatal(1, "FAIL at record %0d of expected.hex, on cycle %0d\n  expected %h\n  found    %h",
             checked + 1, when, expected[checked], {when, kind, core, index, value});
    checked++;
  endtask

  task automatic check_row(input int core, input int row);
    probe_row = row;
    for (int n = 0; n < N; n++) begin
      probe_neuron = n;
      #1 if (probe[256*core+231] !== 1'b0) check(cycle, WEIGHT, core, row << 12 | n, probe[256*core+224+:7]);
    end
  endtask

  task automatic check_neurons;
    for (int k = 0; k < CORES; k++)
      for (int n = 0; n < used[k]; n++) begin
        probe_neuron = n;
        #1 for (int w = 0; w < 7; w++) check(cycle - 1, NEURON, k, 8 * n + w, probe[256*k+32*w+:32]);
      end
  endtask

  task automatic check_cycle;
    int dropped;
    for (int c = 0; c < CHANNELS; c++)
      if (channel_valid[c] !== 1'b0) begin
        if (c < 7 * CORES) check(cycle, CHANNEL, c / 7, c % 7, channel_packet[64*c+:64]);
        else check(cycle, PORT_SEND, 0, c - 7 * CORES, channel_packet[64*c+:64]);
      end
    if (spikes !== '0)
      for (int a = 0; a < CORES * N; a++) if (spikes[a] !== 1'b0) check(cycle, SPIKE, a / N, a % N, spikes[a]);
    if (spikes_dropped !== '0)
      for (int k = 0; k < CORES; k++) begin
        dropped = 0;
        for (int n = 0; n < N; n++) if (spikes_dropped[k*N+n] !== 1'b0) dropped++;
        if (dropped != 0) check(cycle, SPIKES_DROPPED, k, 0, dropped);
      end
    if (port_dropped !== '0) check(cycle, PORT_DROPPED, 0, 0, port_dropped);
    if (rows_stepped !== '0)
      for (int r = 0; r < CORES * ROWS; r++) if (rows_stepped[r] !== 1'b0) check_row(r / ROWS, r % ROWS);
  endtask

  task automatic obey(input logic [95:0] record);
    logic [7:0] operation, name;
    logic [15:0] core;
    logic [31:0] index, data;
    {operation, name, core, index, data} = record;
    case (operation)
      WRITE: begin
        if (name == NEURONS_USED) used[core] = data;
        {write, write_core, write_register, write_index, write_data} = {1'b1, core[11:0], name, index, data};
        clock;
        write = 0;
      end
      FRAME_WORD: frames[32*index+:32] = data;
      TAKE_FRAMES: begin
        frame_count = data;
        clock;
        frame_count = 0;
      end
      EVENT: begin
        events[32*event_count+:32] = data;
        event_count++;
      end
      RUN:
      repeat (data) begin
        run = 1;
        clock;
        run = 0;
        event_count = 0;
        check_cycle;
        cycle++;
      end
      PROBE_NEURONS: check_neurons;
      PROBE_ROW: check_row(core, index);
      default: $fatal(1, "FAIL: record %h is no command; is a file missing or cut short?", record);
    endcase
  endtask

  initial begin
    if (FORMAT_VERSION != 1) $fatal(1, "FAIL: vectors of format %0d, but this testbench reads 1", FORMAT_VERSION);
    $readmemh("image.hex", image);
    $readmemh("stimulus.hex", stimulus);
    $readmemh("expected.hex", expected);
    clock;
    reset = 0;
    for (int i = 0; i < IMAGE_RECORDS; i++) obey(image[i]);
    for (int i = 0; i < STIMULUS_RECORDS; i++) obey(stimulus[i]);
    if (checked != EXPECTED_RECORDS)
      $fatal(1, "FAIL: the chip never gave record %0d of expected.hex, %h", checked + 1, expected[checked]);
    $display("PASS: %0d cycles, %0d records", cycle, checked);
    $finish;
  end
endmodule
