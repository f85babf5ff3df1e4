// Times the memory traffic of a part of the engine, with none of its arithmetic.
//
//   floors sweep BYTES      reads and writes a table from end to end
//   floors read BYTES RUN   reads runs of RUN bytes, at random places in a table
//
// It prints the nanoseconds for each byte, in the fastest of some rounds.

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <random>
#include <string>
#include <vector>

int main(int count, char** arguments) {
    const std::string way = count > 1 ? arguments[1] : "";
    if (!(way == "sweep" && count == 3) && !(way == "read" && count == 4)) {
        std::fputs("usage: floors sweep BYTES | floors read BYTES RUN\n", stderr);
        return 2;
    }
    const auto words = [&](int place) { return std::max<size_t>(1, std::stod(arguments[place]) / 8 + 0.5); };
    const size_t size = words(2), run = std::min(size, words(count - 1));
    std::vector<uint64_t> table(size, 1);
    std::vector<size_t> starts(std::max<size_t>(1, (1 << 22) / run));
    std::mt19937_64 random;
    double best_ns = 1e18;
    uint64_t sum = 0;
    for (int round = 0; round < 15; round++) {
        for (size_t& start : starts) start = random() % (size - run + 1);
        const auto begun = std::chrono::steady_clock::now();
        for (size_t start : starts) {
            uint64_t* place = &table[start];
            if (way[0] == 's') {
                for (size_t word = 0; word < run; word++) place[word] += 1;
            } else {
                for (size_t word = 0; word < run; word++) sum += place[word];
            }
            // The compiler must not merge the runs, or drop them.
            asm volatile("" : "+r"(sum) : "r"(place) : "memory");
        }
        const std::chrono::duration<double, std::nano> taken = std::chrono::steady_clock::now() - begun;
        best_ns = std::min(best_ns, taken.count());
    }
    std::printf("%g\n", best_ns / (8.0 * run * starts.size()));
}
