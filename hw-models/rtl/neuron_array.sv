// A core's neurons in Current mode, each with its two DPIs and its noise source.
//
// The loop unrolls into a circuit for each neuron. Its state is private to the one process and
// assigned with `=`, so that a simulator spends time on it only on ticks.
module neuron_array #(
    parameter int NEURONS_PER_CORE = 2,
    parameter int MEMBRANE_BITS = 24,
    parameter int HAS_LEAK_RATE = 0,
    parameter int HAS_READOUT = 0,
    localparam int N = NEURONS_PER_CORE,
    localparam int SLOT = map_pkg::index_bits(N)
) (
    input  logic            clk,
    input  logic            reset,
    input  logic            run,
    input  logic            tick,
    input  logic            write,
    input  logic [     7:0] write_register,
    // verilator lint_off UNUSED
    input  logic [    31:0] write_index,
    // verilator lint_on UNUSED
    input  logic [    31:0] write_data,
    input  logic [64*N-1:0] collected,
    // Each neuron's `v` after the last tick, for the learning circuits.
    output logic [32*N-1:0] membranes,
    // The neurons that fired on the cycle before.
    output logic [   N-1:0] fired,
    input  logic [SLOT-1:0] probe_neuron,
    // {stored 1, stored 0, z, held, v}
    output logic [   159:0] probe_state
);
  localparam int B = MEMBRANE_BITS;
  localparam logic [31:0] MOST_STORED = 32'hffff_ffff >> (32 - B);
  localparam logic signed [63:0] NO_FLOOR = -(64'sd1 <<< 40);

  logic [SLOT:0] used;
  logic signed [31:0] threshold[1<<SLOT], reset_value[1<<SLOT], barrier[1<<SLOT];
  logic signed [31:0] bias[1<<SLOT], leak[1<<SLOT];
  logic [30:0] refractory_ticks[1<<SLOT], noise[1<<SLOT];
  logic subtract[1<<SLOT];
  logic [31:0] keep[2<<SLOT], gain[2<<SLOT];

  wire [SLOT-1:0] slot = write_index[SLOT-1:0];

  always_ff @(posedge clk)
    if (write)
      case (write_register)
        map_pkg::NEURONS_USED: used <= write_data[SLOT:0];
        map_pkg::THRESHOLD: threshold[slot] <= neuron_pkg::to_rails(write_data, B);
        map_pkg::RESET: reset_value[slot] <= neuron_pkg::to_rails(write_data, B);
        map_pkg::RESET_MODE: subtract[slot] <= write_data[0];
        map_pkg::BARRIER: barrier[slot] <= neuron_pkg::to_rails(write_data, B);
        map_pkg::REFRACTORY_TICKS: refractory_ticks[slot] <= neuron_pkg::not_negative(write_data);
        map_pkg::BIAS: bias[slot] <= neuron_pkg::to_rails(write_data, B);
        map_pkg::LEAK: leak[slot] <= neuron_pkg::to_rails(write_data, B);
        map_pkg::NOISE: noise[slot] <= neuron_pkg::not_negative(write_data);
        map_pkg::KEEP: keep[write_index[SLOT:0]] <= write_data;
        map_pkg::GAIN: gain[write_index[SLOT:0]] <= write_data;
        default: ;
      endcase

  // A neuron's `leak_rate` counts only while its bit in `leaky` is set, and is 0 otherwise.
  logic [(1<<SLOT)-1:0] leaky;
  logic [30:0] leak_rate[1<<SLOT];
  logic signed [31:0] leak_reversal[1<<SLOT];

  always_ff @(posedge clk)
    if (reset) leaky <= '0;
    else if (write && HAS_LEAK_RATE != 0)
      case (write_register)
        map_pkg::LEAK_RATE: begin
          leaky[slot] <= 1'b1;
          leak_rate[slot] <= write_data[30:0];
        end
        map_pkg::LEAK_REVERSAL: leak_reversal[slot] <= neuron_pkg::to_rails(write_data, B);
        default: ;
      endcase

  // A read-out's comparator is off.
  logic [(1<<SLOT)-1:0] readout;

  always_ff @(posedge clk)
    if (reset) readout <= '0;
    else if (write && write_register == map_pkg::READOUT) readout[slot] <= write_data[0];

  logic signed [31:0] v[1<<SLOT];
  logic [30:0] held[1<<SLOT];
  logic [31:0] z[1<<SLOT], stored[2<<SLOT];

  assign probe_state = {
    stored[{probe_neuron, 1'b1}], stored[{probe_neuron, 1'b0}],
    z[probe_neuron], 1'b0, held[probe_neuron], v[probe_neuron]
  };

  logic [31:0] filled;
  logic signed [63:0] out, sum;

  // verilator lint_off BLKSEQ
  always_ff @(posedge clk)
    if (reset) fired <= '0;
    else if (write)
      case (write_register)
        map_pkg::V: v[slot] = neuron_pkg::to_rails(write_data, B);
        map_pkg::HELD: held[slot] = write_data[30:0];
        map_pkg::Z: z[slot] = write_data;
        map_pkg::STORED: stored[write_index[SLOT:0]] = write_data;
        default: ;
      endcase
    else if (run) begin
      fired <= '0;
      if (tick)
        for (int n = 0; n < N; n++)
          if (n < 32'(used)) begin
            sum = 64'(v[n]) + 64'(bias[n]) - 64'(leak[n]);
            if (HAS_LEAK_RATE != 0 && leaky[n])
              sum = sum + neuron_pkg::toward(leak_reversal[n], v[n], leak_rate[n]);
            for (int i = 0; i < 2; i++) begin
              filled = dpi_pkg::fill(stored[2*n+i], collected[32*(2*n+i)+:32], gain[2*n+i], MOST_STORED);
              stored[2*n+i] = dpi_pkg::decay(filled, keep[2*n+i]);
              out = $signed({32'd0, filled - stored[2*n+i]});
              sum = i == 0 ? sum + out : sum - out;
            end
            if (noise[n] != '0) begin
              z[n] = noise_pkg::step(z[n]);
              sum  = sum + noise_pkg::charge(z[n], noise[n]);
            end
            if (held[n] != '0) held[n] = held[n] - 1'b1;
            else begin
              v[n] = neuron_pkg::settle(sum, 64'(barrier[n]), B);
              if (v[n] >= threshold[n] && !(HAS_READOUT != 0 && readout[n])) begin
                fired[n] <= 1'b1;
                held[n] = refractory_ticks[n];
                sum = 64'(reset_value[n]) + 64'(v[n]) - 64'(threshold[n]);
                v[n] = subtract[n] ? neuron_pkg::settle(sum, NO_FLOOR, B) : reset_value[n];
              end
            end
            membranes[32*n+:32] <= v[n];
          end
    end
  // verilator lint_on BLKSEQ
endmodule
