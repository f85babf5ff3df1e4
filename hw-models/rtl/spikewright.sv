// The chip: a mesh of routers with a core at each, and the input and camera ports on its west edge.
// docs/datasheet.md defines its behaviour, and docs/rtl.md these parameters and ports.
module spikewright #(
    // The chip model.
    parameter int WIDTH = 2,
    parameter int HEIGHT = 2,
    parameter int NEURONS_PER_CORE = 2,
    parameter int MEMBRANE_BITS = 24,
    parameter int LINK_LATENCY = 2,
    parameter int ROUTER_FIFO_DEPTH = 2,
    parameter int CORE_FIFO_DEPTH = 2,
    parameter int PORT_FIFO_DEPTH = 4,
    parameter int SYNAPSES_PER_CYCLE = 1,
    // Memory sizes, each a power of two and at least 2.
    parameter int INPUTS = 2,
    parameter int ROWS = 2,
    parameter int BANKS = 2,
    parameter int ROUTES = 2,
    parameter int PORT_ROUTES = 2,
    parameter int BINS = 2,
    // The most that can arrive on one cycle.
    parameter int SENSOR_WIDTH = 2,
    parameter int SENSOR_HEIGHT = 2,
    parameter int FRAMES = 1,
    parameter int HOST_EVENTS = 1,
    // The optional modes, which 0 leaves out. A delay line has a stage for each tick, and at most 63.
    parameter int HAS_LEAK_RATE = 0,
    parameter int HAS_READOUT = 0,
    parameter int HAS_DAC_TABLES = 0,
    parameter int HAS_SYNAPSE_GAINS = 0,
    parameter int DELAY_STAGES = 0,
    // 0 leaves out every observation port but `spikes`.
    parameter int OBSERVE = 1,
    localparam int CORES = WIDTH * HEIGHT,
    localparam int CHANNELS = 7 * CORES + HEIGHT
) (
    input logic clk,
    input logic reset,
    // A rising edge of `clk` with `run` high is one cycle of the chip. With `run` low it stands still.
    input logic run,

    // The image and timed writes, while `run` is low.
    input logic        write,
    input logic [11:0] write_core,
    input logic [ 7:0] write_register,
    input logic [31:0] write_index,
    input logic [31:0] write_data,

    // Frames for the next cycle that runs, and host events for this one.
    input logic [                                 31:0] frame_count,
    input logic [FRAMES*SENSOR_WIDTH*SENSOR_HEIGHT-1:0] frames,
    input logic [                                 31:0] event_count,
    input logic [                   32*HOST_EVENTS-1:0] events,

    // What happened on the cycle that the last edge ended.
    output logic [CORES*NEURONS_PER_CORE-1:0] spikes,
    output logic [CORES*NEURONS_PER_CORE-1:0] spikes_dropped,
    output logic [                      31:0] port_dropped,
    output logic [              CHANNELS-1:0] channel_valid,
    output logic [           64*CHANNELS-1:0] channel_packet,
    output logic [            CORES*ROWS-1:0] rows_stepped,

    // Every core's state at one neuron and one row, with no clock needed.
    // verilator lint_off UNUSED
    input  logic [         31:0] probe_neuron,
    input  logic [         31:0] probe_row,
    // verilator lint_on UNUSED
    output logic [256*CORES-1:0] probe
);
  localparam int NORTH = 0, EAST = 1, SOUTH = 2, WEST = 3, LOCAL = 4;
  localparam int N = NEURONS_PER_CORE;
  localparam int X_BITS = map_pkg::index_bits(WIDTH);
  localparam int Y_BITS = map_pkg::index_bits(HEIGHT);
  localparam int ADDRESS = $clog2(CORES * N + INPUTS);
  localparam int PACKET = ADDRESS + 1 + 2 * X_BITS + 2 * Y_BITS;
  localparam int EMITTED = $clog2(SENSOR_WIDTH * SENSOR_HEIGHT + 1);
  localparam int SLOT = map_pkg::index_bits(N);
  localparam int ROW = map_pkg::index_bits(ROWS);

  // A packet as the observation ports show it, the same on every chip.
  function automatic logic [63:0] widen(input logic [PACKET-1:0] packet);
    widen = {
      packet[PACKET-1-ADDRESS], 31'(packet[PACKET-1-:ADDRESS]),
      8'(packet[2*Y_BITS+X_BITS+:X_BITS]), 8'(packet[2*Y_BITS+:X_BITS]),
      8'(packet[Y_BITS+:Y_BITS]), 8'(packet[0+:Y_BITS])
    };
  endfunction

  logic tick, period_ends;
  timer timer (.clk, .reset, .run, .write, .write_register, .write_data, .tick, .period_ends);

  logic [31:0] binned;
  logic [FRAMES*BINS*EMITTED-1:0] emitted;
  camera_port #(
      .SENSOR_WIDTH(SENSOR_WIDTH), .SENSOR_HEIGHT(SENSOR_HEIGHT), .BINS(BINS), .FRAMES(FRAMES)
  ) camera (
      .clk, .reset, .run, .write, .write_register, .write_index, .write_data,
      .frame_count, .frames, .binned, .emitted
  );

  logic [HEIGHT-1:0] port_full, port_send;
  logic [PACKET-1:0] port_packet;
  input_port #(
      .HEIGHT(HEIGHT), .X_BITS(X_BITS), .Y_BITS(Y_BITS), .PACKET(PACKET), .FIRST_ADDRESS(CORES * N),
      .PORT_FIFO_DEPTH(PORT_FIFO_DEPTH), .INPUTS(INPUTS), .PORT_ROUTES(PORT_ROUTES), .BINS(BINS),
      .FRAMES(FRAMES), .EMITTED(EMITTED), .HOST_EVENTS(HOST_EVENTS)
  ) port (
      .clk, .reset, .run, .write, .write_register, .write_index, .write_data,
      .binned, .emitted, .event_count, .events,
      .full(port_full), .send(port_send), .packet(port_packet), .dropped(port_dropped)
  );

  // Each router's outputs, and the state of its inputs. Those at the mesh's edge lead nowhere.
  // verilator lint_off UNUSED
  wire [4:0] sends[CORES], fulls[CORES];
  wire [5*PACKET-1:0] packets[CORES];
  // verilator lint_on UNUSED

  for (genvar y = 0; y < HEIGHT; y++) begin : row
    for (genvar x = 0; x < WIDTH; x++) begin : column
      localparam int K = y * WIDTH + x;
      wire [4:0] in_send, out_full;
      wire [5*PACKET-1:0] in_packet;

      for (genvar side = 0; side < 4; side++) begin : sides
        localparam int TO_X = side == EAST ? x + 1 : side == WEST ? x - 1 : x;
        localparam int TO_Y = side == SOUTH ? y + 1 : side == NORTH ? y - 1 : y;
        if (TO_X >= 0 && TO_X < WIDTH && TO_Y >= 0 && TO_Y < HEIGHT) begin : neighbour
          localparam int TO = TO_Y * WIDTH + TO_X;
          localparam int FACING = (side + 2) % 4;
          assign in_send[side] = sends[TO][FACING];
          assign in_packet[side*PACKET+:PACKET] = packets[TO][FACING*PACKET+:PACKET];
          assign out_full[side] = fulls[TO][FACING];
        end else begin : border
          assign in_send[side] = side == WEST && port_send[y];
          assign in_packet[side*PACKET+:PACKET] = side == WEST ? port_packet : '0;
          assign out_full[side] = 1'b1;
        end
      end

      router #(
          .X_BITS(X_BITS), .Y_BITS(Y_BITS), .PACKET(PACKET), .LINK_LATENCY(LINK_LATENCY),
          .ROUTER_FIFO_DEPTH(ROUTER_FIFO_DEPTH)
      ) router (
          .clk, .reset, .run, .x(X_BITS'(x)), .y(Y_BITS'(y)), .in_send, .in_packet,
          .in_full(fulls[K]), .out_send(sends[K]), .out_packet(packets[K]), .out_full
      );

      // verilator lint_off UNUSED
      wire serve;
      wire [PACKET-1:0] head;
      wire [N-1:0] dropped;
      wire [ROWS-1:0] stepped;
      wire [255:0] probed;
      // verilator lint_on UNUSED
      core #(
          .X_BITS(X_BITS), .Y_BITS(Y_BITS), .PACKET(PACKET), .NEURONS_PER_CORE(N),
          .MEMBRANE_BITS(MEMBRANE_BITS), .CORE_FIFO_DEPTH(CORE_FIFO_DEPTH),
          .SYNAPSES_PER_CYCLE(SYNAPSES_PER_CYCLE), .ROWS(ROWS), .BANKS(BANKS), .ROUTES(ROUTES),
          .HAS_LEAK_RATE(HAS_LEAK_RATE), .HAS_READOUT(HAS_READOUT), .HAS_DAC_TABLES(HAS_DAC_TABLES),
          .HAS_SYNAPSE_GAINS(HAS_SYNAPSE_GAINS), .DELAY_STAGES(DELAY_STAGES)
      ) core (
          .clk, .reset, .run, .tick, .period_ends,
          .write(write && write_core == 12'(K)), .write_register, .write_index, .write_data,
          .first_address(ADDRESS'(K * N)),
          .in_send(sends[K][LOCAL]), .in_packet(packets[K][LOCAL*PACKET+:PACKET]),
          .in_full(out_full[LOCAL]),
          .out_send(in_send[LOCAL]), .out_packet(in_packet[LOCAL*PACKET+:PACKET]),
          .out_full(fulls[K][LOCAL]),
          .serve, .head, .fired(spikes[K*N+:N]), .dropped, .stepped,
          .probe_neuron(probe_neuron[SLOT-1:0]), .probe_row(probe_row[ROW-1:0]), .probe(probed)
      );

      if (OBSERVE != 0) begin : observed
        assign spikes_dropped[K*N+:N] = dropped;
        assign rows_stepped[K*ROWS+:ROWS] = stepped;
        assign probe[256*K+:256] = probed;
        // Channels 0 to 4 are the router's outputs, 5 is the sender and 6 the reader.
        wire [6:0] moving = {serve, in_send[LOCAL], sends[K]};
        wire [7*PACKET-1:0] moved = {head, in_packet[LOCAL*PACKET+:PACKET], packets[K]};
        logic [6:0] valid;
        logic [7*64-1:0] shown;
        assign channel_valid[7*K+:7] = valid;
        assign channel_packet[7*64*K+:7*64] = shown;
        always_ff @(posedge clk)
          if (run) begin
            valid <= moving;
            for (int c = 0; c < 7; c++) if (moving[c]) shown[64*c+:64] <= widen(moved[c*PACKET+:PACKET]);
          end
      end
    end

    assign port_full[y] = fulls[y*WIDTH][WEST];
  end

  if (OBSERVE != 0) begin : observed
    logic [HEIGHT-1:0] valid;
    logic [63:0] shown;
    assign channel_valid[7*CORES+:HEIGHT] = valid;
    assign channel_packet[64*7*CORES+:64*HEIGHT] = {HEIGHT{shown}};
    always_ff @(posedge clk)
      if (run) begin
        valid <= port_send;
        shown <= widen(port_packet);
      end
  end else begin : unobserved
    // verilator lint_off WIDTHCONCAT
    assign {spikes_dropped, channel_valid, channel_packet, rows_stepped, probe} = '0;
    // verilator lint_on WIDTHCONCAT
  end
endmodule
