// Clocks the default 1,024-point core under Verilator, just as speed.rs clocks the cycle simulator.
// Prints the seconds that it took and a checksum of the results.
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "core.h"

int main(int, char **arguments) {
    const uint64_t cycles = std::strtoull(arguments[1], nullptr, 10);
    Vfft1024 core;
    reset(core);
    core.s_axis_tvalid = 1;

    uint32_t noise = 1, checksum = 0;
    const auto start = std::chrono::steady_clock::now();
    for (uint64_t cycle = 0; cycle < cycles; ++cycle) {
        noise = noise * 1664525u + 1013904223u;
        core.s_axis_tdata = noise;
        if (core.m_axis_tvalid) {
            checksum = checksum * 31u + uint32_t(core.m_axis_tdata) + 7u * uint32_t(core.m_axis_tdata >> 32);
        }
        tick(core);
    }
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    std::printf("%f %u\n", elapsed.count(), checksum);
}
