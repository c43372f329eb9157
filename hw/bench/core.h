// The default 1,024-point core under Verilator.
#include "Vfft1024.h"

static void tick(Vfft1024 &core) {
    core.aclk = 0;
    core.eval();
    core.aclk = 1;
    core.eval();
}

// Leaves the sink ready.
static void reset(Vfft1024 &core) {
    core.aresetn = 0;
    tick(core);
    tick(core);
    core.aresetn = 1;
    core.m_axis_tready = 1;
}
