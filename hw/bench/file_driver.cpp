// Streams a cs16 file through the default 1,024-point core under Verilator, and writes the results as cs32.
#include <cstdint>
#include <cstdio>
#include <vector>

#include "core.h"

int main(int, char **arguments) {
    std::FILE *input = std::fopen(arguments[1], "rb"), *output = std::fopen(arguments[2], "wb");
    Vfft1024 core;
    reset(core);

    std::vector<uint32_t> samples(4096);
    std::vector<uint64_t> results;
    uint64_t sent = 0, written = 0;
    const auto step = [&] {
        if (core.m_axis_tvalid) results.push_back(core.m_axis_tdata);
        tick(core);
    };
    const auto flush = [&] {
        written += std::fwrite(results.data(), sizeof results[0], results.size(), output);
        results.clear();
    };
    while (const size_t count = std::fread(samples.data(), sizeof samples[0], samples.size(), input)) {
        for (size_t next = 0; next < count; step()) {
            core.s_axis_tvalid = 1;
            core.s_axis_tdata = samples[next];
            core.s_axis_tlast = sent % 1024 == 1023;
            next += core.s_axis_tready;
            sent += core.s_axis_tready;
        }
        flush();
    }
    core.s_axis_tvalid = 0;
    while (written + results.size() < sent) step();
    flush();
    return std::fclose(output);
}
