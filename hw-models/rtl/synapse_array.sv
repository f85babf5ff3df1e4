// A core's crossbar: a pulse extender for each row, and at each crossing a weight, a DAC and a
// learning circuit. Each column sums its DACs' charge for the neuron's two DPIs, or for a stage of
// their delay lines.
//
// The loops unroll into parallel hardware. Their state is private to the one process and assigned
// with `=`, so that a simulator spends time only on rows whose pulse is high.
module synapse_array #(
    parameter int NEURONS_PER_CORE = 2,
    parameter int MEMBRANE_BITS = 24,
    parameter int ROWS = 2,
    parameter int BANKS = 2,
    parameter int HAS_DAC_TABLES = 0,
    parameter int HAS_SYNAPSE_GAINS = 0,
    parameter int DELAY_STAGES = 0,
    localparam int N = NEURONS_PER_CORE,
    localparam int SLOT = map_pkg::index_bits(N),
    localparam int ROW = map_pkg::index_bits(ROWS)
) (
    input  logic            clk,
    input  logic            reset,
    input  logic            run,
    input  logic            period_ends,
    input  logic            write,
    input  logic [     7:0] write_register,
    // verilator lint_off UNUSED
    input  logic [    31:0] write_index,
    input  logic [    31:0] write_data,
    // verilator lint_on UNUSED
    input  logic            serve,
    input  logic [   ROW:0] first_row,
    input  logic [   ROW:0] end_row,
    input  logic            polarity,
    input  logic [32*N-1:0] membranes,
    // The last period's `incoming` for DPI 2 n + i, ready for the tick.
    output logic [64*N-1:0] collected,
    // The rows in which a weight changed on the cycle before.
    output logic [ROWS-1:0] stepped,
    input  logic [SLOT-1:0] probe_neuron,
    input  logic [ ROW-1:0] probe_row,
    output logic [    63:0] probe_incoming,
    output logic [     7:0] probe_synapse
);
  localparam int BANK = map_pkg::index_bits(BANKS);
  // Rows are enabled in groups, as a clock tree would gate them.
  localparam int GROUP = ROWS < 32 ? ROWS : 32;
  localparam int GROUPS = ROWS / GROUP;
  // A crossing is {SL, INC, present, sign, magnitude}.
  localparam int SL = 9, INC = 8, PRESENT = 7, SIGN = 6;

  logic [31:0] reference_low[1<<BANK], reference_high[1<<BANK], pulse_cycles[1<<BANK];
  logic [31:0] feedback[1<<BANK];
  logic [30:0] stop_band[1<<BANK];
  logic plastic[1<<BANK], learning[1<<BANK];
  logic [31:0] rest[1<<SLOT];
  logic [BANK-1:0] banks[ROWS];

  always_ff @(posedge clk)
    if (write)
      case (write_register)
        map_pkg::REFERENCE_LOW: reference_low[write_index[BANK-1:0]] <= write_data;
        map_pkg::REFERENCE_HIGH: reference_high[write_index[BANK-1:0]] <= write_data;
        map_pkg::PULSE_CYCLES: pulse_cycles[write_index[BANK-1:0]] <= write_data;
        map_pkg::PLASTIC: plastic[write_index[BANK-1:0]] <= write_data[0];
        map_pkg::LEARNING: learning[write_index[BANK-1:0]] <= write_data[0];
        map_pkg::FEEDBACK: feedback[write_index[BANK-1:0]] <= write_data;
        map_pkg::STOP_BAND: stop_band[write_index[BANK-1:0]] <= write_data[30:0];
        map_pkg::REST:
        rest[write_index[SLOT-1:0]] <= neuron_pkg::to_rails(write_data, MEMBRANE_BITS);
        map_pkg::ROW_BANK: banks[write_index[ROW-1:0]] <= write_data[BANK-1:0];
        default: ;
      endcase

  // The optional modes. One that is left out keeps two words of its memory, which nothing reads.
  localparam int LEVEL = HAS_DAC_TABLES != 0 ? BANK + 6 : 1;
  localparam int GAIN = HAS_SYNAPSE_GAINS != 0 ? ROW + SLOT : 1;
  localparam int STAGE = map_pkg::index_bits(DELAY_STAGES);
  localparam int DELAYED = DELAY_STAGES != 0 ? STAGE + SLOT + 1 : 1;

  logic has_tables, has_gains;
  logic [15:0] levels[1<<LEVEL], gains[1<<GAIN];
  // Six bits for each bank.
  logic [(6<<BANK)-1:0] delay_ticks;

  always_ff @(posedge clk)
    if (reset) begin
      has_tables  <= 1'b0;
      has_gains   <= 1'b0;
      delay_ticks <= '0;
    end else if (write)
      case (write_register)
        map_pkg::DAC_TABLES: has_tables <= write_data[0];
        map_pkg::DAC_LEVEL: levels[write_index[LEVEL-1:0]] <= write_data[15:0];
        map_pkg::SYNAPSE_GAINS: has_gains <= write_data[0];
        map_pkg::SYNAPSE_GAIN:
        gains[GAIN'({write_index[ROW-1:0], write_data[16+:SLOT]})] <= write_data[15:0];
        map_pkg::DELAY_TICKS: delay_ticks[6*write_index[BANK-1:0]+:6] <= write_data[5:0];
        default: ;
      endcase

  // The delay lines' stages form a ring, so that charge stays where it is while `first_stage` moves on.
  logic [31:0] delayed[1<<DELAYED];
  logic [STAGE-1:0] first_stage;

  logic [9:0] crossings[ROWS<<SLOT];
  logic [31:0] incoming[2<<SLOT];
  // A row's `left` counts only while its bit in `high` is set, and is 0 otherwise.
  logic [31:0] left[ROWS];
  logic off[ROWS];
  logic [GROUP-1:0] high[GROUPS];
  logic any_high, any_stepped;

  assign probe_incoming = {incoming[{probe_neuron, 1'b1}], incoming[{probe_neuron, 1'b0}]};
  assign probe_synapse  = 8'(crossings[{probe_row, probe_neuron}]);

  logic [ROW-1:0] row;
  logic [BANK-1:0] bank;
  logic [31:0] r;
  logic [32:0] unit;
  logic [9:0] crossing;
  logic [6:0] weight;
  logic [15:0] level;
  logic [SLOT:0] dpi;
  logic [5:0] delay;
  logic [DELAYED-1:0] stage;
  logic triggered, rising, falling, learns;

  // verilator lint_off BLKSEQ
  always_ff @(posedge clk)
    if (reset) begin
      for (int g = 0; g < GROUPS; g++) high[g] = '0;
      for (int d = 0; d < 2 * N; d++) incoming[d] = '0;
      if (DELAY_STAGES != 0) for (int s = 0; s < 1 << DELAYED; s++) delayed[s] = '0;
      first_stage = '0;
      any_high = 1'b0;
      any_stepped = 1'b0;
      stepped <= '0;
    end else if (write) begin
      if (write_register == map_pkg::ROW_BANK)
        for (int n = 0; n < N; n++) crossings[{write_index[ROW-1:0], SLOT'(n)}] = '0;
      if (write_register == map_pkg::SYNAPSE)
        crossings[{write_index[ROW-1:0], write_data[16+:SLOT]}] = {3'b101, write_data[6:0]};
      if (write_register == map_pkg::INCOMING) collected[32*write_index[SLOT:0]+:32] <= write_data;
    end else if (run) begin
      if (any_stepped) stepped <= '0;
      any_stepped = 1'b0;
      if (any_high || serve) begin
        any_high = 1'b0;
        for (int g = 0; g < GROUPS; g++)
          if (high[g] != '0 || (serve && 32'(first_row) < (g + 1) * GROUP && 32'(end_row) > g * GROUP))
            for (int i = 0; i < GROUP; i++) begin
              row = ROW'(g * GROUP + i);
              triggered = serve && first_row <= {1'b0, row} && {1'b0, row} < end_row;
              if (triggered || high[g][i]) begin
                // The pulse extender.
                bank = banks[row];
                r = triggered ? pulse_cycles[bank] : left[row];
                rising = triggered && !high[g][i];
                falling = r == 32'd1;
                if (rising) off[row] = polarity;
                left[row] = r - 32'd1;
                high[g][i] = !falling;
                any_high = any_high || !falling;

                unit = dac_pkg::unit({reference_high[bank], reference_low[bank]}, r);
                delay = DELAY_STAGES != 0 ? delay_ticks[6*bank+:6] : 6'd0;
                learns = plastic[bank] && (rising || falling);
                if (unit != '0 || learns)
                  for (int n = 0; n < N; n++) begin
                    crossing = crossings[{row, SLOT'(n)}];
                    if (crossing[PRESENT]) begin
                      weight = crossing[6:0];
                      dpi = {SLOT'(n), dac_pkg::steer(crossing[SIGN], off[row])};
                      level = 16'(weight[5:0]);
                      if (HAS_DAC_TABLES != 0 && has_tables && level != '0)
                        level = levels[LEVEL'({bank, weight[5:0]})];
                      if (HAS_SYNAPSE_GAINS != 0 && has_gains)
                        level = dac_pkg::with_gain(level, gains[GAIN'({row, SLOT'(n)})]);
                      stage = DELAYED'({first_stage + STAGE'(delay - 6'd1), dpi});
                      if (delay == '0) incoming[dpi] = dpi_pkg::collect(incoming[dpi], level, unit);
                      else delayed[stage] = dpi_pkg::collect(delayed[stage], level, unit);
                      if (learns) begin
                        if (rising)
                          crossing[SL:INC] = learning_pkg::compare(
                              membranes[32*n+:32], rest[n], weight,
                              feedback[bank], stop_band[bank], learning[bank]);
                        if (falling && !crossing[SL])
                          crossing[6:0] = learning_pkg::step(weight, crossing[INC]);
                        if (crossing[6:0] != weight) begin
                          stepped[row] <= 1'b1;
                          any_stepped = 1'b1;
                        end
                        crossings[{row, SLOT'(n)}] = crossing;
                      end
                    end
                  end
              end
            end
      end
      if (period_ends) begin
        for (int d = 0; d < 2 * N; d++) begin
          collected[32*d+:32] <= incoming[d];
          incoming[d] = '0;
          if (DELAY_STAGES != 0) begin
            stage = DELAYED'({first_stage, (SLOT + 1)'(d)});
            incoming[d] = delayed[stage];
            delayed[stage] = '0;
          end
        end
        first_stage = first_stage + 1'b1;
      end
    end
  // verilator lint_on BLKSEQ
endmodule
