// Drives the Verilated chip: stimulus records in on standard input, observation records out on
// standard output. docs/rtl.md defines both. The RTL's parameters arrive as macros, RTL_WIDTH and so on.
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <vector>

#include "Vspikewright.h"
#include "verilated.h"

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "ports are read as little-endian bytes");

namespace {

constexpr uint32_t CORES = RTL_WIDTH * RTL_HEIGHT, N = RTL_NEURONS_PER_CORE;
constexpr uint32_t NEURONS_USED = 0x00, STATE_WORDS = 7, PRESENT = 0x80;

enum Operation : uint32_t { WRITE = 1, FRAME_WORD, FRAMES, EVENT, RUN, PROBE_NEURONS, PROBE_ROW, MARK };
enum Kind : uint64_t { CHANNEL = 1, PORT_SEND, SPIKE, SPIKES_DROPPED, PORT_DROPPED, WEIGHT, NEURON, MARKED };

struct Command {
    uint32_t head, index, data;
};

// Verilator's type for a port depends on its width, so ports are reached through their bytes.
template <class Word, class Port> Word word_of(const Port& port, size_t place) {
    Word word = 0;
    const size_t offset = place * sizeof word;
    memcpy(&word, reinterpret_cast<const char*>(&port) + offset, std::min(sizeof word, sizeof port - offset));
    return word;
}

template <class Port> void set_word(Port& port, size_t place, uint32_t word) {
    memcpy(reinterpret_cast<char*>(&port) + 4 * place, &word, std::min<size_t>(4, sizeof port - 4 * place));
}

template <class Port, class Visit> void for_set_bits(const Port& port, Visit visit) {
    for (size_t place = 0; 8 * place < sizeof port; place++)
        for (uint64_t word = word_of<uint64_t>(port, place); word != 0; word &= word - 1)
            visit(uint32_t(64 * place + __builtin_ctzll(word)));
}

class Bench {
    VerilatedContext& context;
    Vspikewright chip;
    FILE* out;
    std::vector<uint32_t> used = std::vector<uint32_t>(CORES);
    std::vector<uint32_t> states = std::vector<uint32_t>(CORES * N * STATE_WORDS);
    uint64_t cycle = 0, spikes = 0;
    std::chrono::nanoseconds running{0};

    void edge() {
        chip.clk = 0;
        chip.eval();
        chip.clk = 1;
        chip.eval();
    }

    void record(uint64_t when, Kind kind, uint64_t core, uint32_t index, uint64_t value) {
        const uint64_t words[] = {when, kind << 48 | core << 32 | index, value};
        fwrite(words, sizeof words, 1, out);
    }

    void probe_row(uint32_t core, uint32_t row) {
        chip.probe_row = row;
        for (uint32_t neuron = 0; neuron < N; neuron++) {
            chip.probe_neuron = neuron;
            chip.eval();
            const uint32_t synapse = word_of<uint32_t>(chip.probe, 8 * core + 7);
            if (synapse & PRESENT) record(cycle, WEIGHT, core, row << 12 | neuron, synapse & ~PRESENT);
        }
    }

    void probe_neurons() {
        const uint32_t most_used = *std::max_element(used.begin(), used.end());
        for (uint32_t neuron = 0; neuron < most_used; neuron++) {
            chip.probe_neuron = neuron;
            chip.eval();
            for (uint32_t core = 0; core < CORES; core++)
                for (uint32_t word = 0; word < STATE_WORDS; word++)
                    states[(core * N + neuron) * STATE_WORDS + word] = word_of<uint32_t>(chip.probe, 8 * core + word);
        }
        for (uint32_t core = 0; core < CORES; core++)
            for (uint32_t neuron = 0; neuron < used[core]; neuron++)
                for (uint32_t word = 0; word < STATE_WORDS; word++)
                    record(cycle - 1, NEURON, core, 8 * neuron + word, states[(core * N + neuron) * STATE_WORDS + word]);
    }

    void observe() {
        for_set_bits(chip.channel_valid, [&](uint32_t channel) {
            const uint64_t packet = word_of<uint64_t>(chip.channel_packet, channel);
            if (channel < 7 * CORES) record(cycle, CHANNEL, channel / 7, channel % 7, packet);
            else record(cycle, PORT_SEND, 0, channel - 7 * CORES, packet);
        });
        for_set_bits(chip.spikes, [&](uint32_t address) { record(cycle, SPIKE, address / N, address % N, 1); });
        uint32_t dropped[CORES] = {};
        for_set_bits(chip.spikes_dropped, [&](uint32_t address) { dropped[address / N]++; });
        for (uint32_t core = 0; core < CORES; core++)
            if (dropped[core] != 0) record(cycle, SPIKES_DROPPED, core, 0, dropped[core]);
        if (chip.port_dropped != 0) record(cycle, PORT_DROPPED, 0, 0, chip.port_dropped);
        for_set_bits(chip.rows_stepped, [&](uint32_t row) { probe_row(row / RTL_ROWS, row % RTL_ROWS); });
    }

    void run(uint32_t cycles) {
        chip.run = 1;
        for (uint32_t step = 0; step < cycles; step++, cycle++) {
            edge();
            chip.event_count = 0;
            if (RTL_OBSERVE) observe();
            else for_set_bits(chip.spikes, [&](uint32_t) { spikes++; });
        }
        chip.run = 0;
    }

    void write(uint32_t core, uint32_t name, uint32_t index, uint32_t data) {
        if (name == NEURONS_USED) used[core] = data;
        chip.write = 1;
        chip.write_core = core;
        chip.write_register = name;
        chip.write_index = index;
        chip.write_data = data;
        edge();
        chip.write = 0;
    }

    template <class Work> void timed(Work work) {
        const auto start = std::chrono::steady_clock::now();
        work();
        running += std::chrono::steady_clock::now() - start;
    }

public:
    Bench(VerilatedContext& context, FILE* out) : context(context), chip(&context), out(out) {
        chip.run = chip.write = 0;
        chip.frame_count = chip.event_count = chip.probe_neuron = chip.probe_row = 0;
        memset(static_cast<void*>(&chip.frames), 0, sizeof chip.frames);
        chip.reset = 1;
        edge();
        chip.reset = 0;
    }

    void obey(const Command& command) {
        const uint32_t core = command.head & 0xffff;
        switch (command.head >> 24) {
        case WRITE: write(core, command.head >> 16 & 0xff, command.index, command.data); break;
        case FRAME_WORD: set_word(chip.frames, command.index, command.data); break;
        case FRAMES:
            chip.frame_count = command.data;
            timed([&] { edge(); });
            chip.frame_count = 0;
            break;
        case EVENT: set_word(chip.events, chip.event_count++, command.data); break;
        case RUN: timed([&] { run(command.data); }); break;
        case PROBE_NEURONS: probe_neurons(); break;
        case PROBE_ROW: probe_row(core, command.index); break;
        case MARK:
            record(running.count(), MARKED, 0, 0, spikes);
            fflush(out);
            break;
        }
        if (context.gotFinish()) {
            fprintf(stderr, "the RTL called $finish before cycle %llu\n", static_cast<unsigned long long>(cycle));
            exit(1);
        }
    }
};

}  // namespace

int main() {
    // Whatever the RTL prints goes to standard error, clear of the records.
    FILE* out = fdopen(dup(STDOUT_FILENO), "wb");
    dup2(STDERR_FILENO, STDOUT_FILENO);
    setvbuf(out, nullptr, _IOFBF, 1 << 16);

    // Registers power up at random, so that a missing reset or an unloaded memory shows.
    VerilatedContext context;
    context.randReset(2);
    context.randSeed(1);
    const auto bench = std::make_unique<Bench>(context, out);
    for (Command command; fread(&command, sizeof command, 1, stdin) == 1;) bench->obey(command);
    return fclose(out) == 0 ? 0 : 1;
}
