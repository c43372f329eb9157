/* Feeds the C model of a core called `c` from standard input, and prints what it makes of each frame. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "c.h"

#ifndef C_MOST_OUTPUT_WORDS
#define C_MOST_INPUT_WORDS C_INPUT_WORDS
#define C_MOST_OUTPUT_WORDS C_OUTPUT_WORDS
#endif

int main(void)
{
    static c_state state;
    static int64_t in[C_MOST_INPUT_WORDS], out[C_MOST_OUTPUT_WORDS];
    c_setting setting;
    int words;
    while (scanf("%" SCNu32 "%d%d%" SCNu32 "%d", &setting.size, &setting.inverse, &setting.shift, &setting.prefix, &words) == 5) {
#ifdef C_OTHER_CHANNELS
        for (int i = 0; i < C_OTHER_CHANNELS; i++)
            if (scanf("%d%d", &setting.others[i].inverse, &setting.others[i].shift) != 2) abort();
#endif
        if (words > C_MOST_INPUT_WORDS) abort();
        for (int i = 0; i < words; i++)
            if (scanf("%" SCNd64, &in[i]) != 1) abort();
        long written = c_run(&state, &setting, in, out);
        if (written > C_MOST_OUTPUT_WORDS) abort();
        printf("%ld %d %d", written, state.overflow, state.exponent);
        for (long i = 0; i < written; i++) printf(" %" PRId64, out[i]);
        printf("\n");
    }
    return 0;
}
