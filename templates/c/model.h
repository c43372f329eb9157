/* The bit-exact model of {{ name }}: {{ title }}.
 *
 * It is C99, needs no library, and allocates nothing. It knows results, and nothing of clocks.
 *
 * A frame is an array of words, in the order in which they pass the port:
 *   in   {{ words[0] }}
 *   out  {{ words[1] }}
{%- if config.convolve %}
 * The input is a whole frame of a, and then one of b.
{%- endif %}
{%- if config.channels.count() > 1 %}
 * The {{ config.channels.count() }} channels alternate, sample by sample.
{%- endif %}
{%- if is_offset %}
 * Input words are two's complement here. The port takes them as offset binary.
{%- endif %}
 *
 * {{ NOTICE }}
 */
#ifndef {{ upper }}_H
#define {{ upper }}_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The words of a frame{% if config.takes_settings() %} with the setting that holds after a reset{% endif %}. */
#define {{ upper }}_INPUT_WORDS {{ lengths[0] }}
#define {{ upper }}_OUTPUT_WORDS {{ lengths[1] }}
{%- if config.takes_settings() %}

/* The same with any setting, at most. */
#define {{ upper }}_MOST_INPUT_WORDS {{ longest[0] }}
#define {{ upper }}_MOST_OUTPUT_WORDS {{ longest[1] }}
{%- endif %}

/* What can differ between frames. A field that this core does not take at run time is ignored. */
typedef struct {
    uint32_t size;    /* in samples */
    int inverse;      /* 0 or 1 */
    int shift;        /* the output is divided by 2 to this power */
    uint32_t prefix;  /* the samples of cyclic prefix */
{%- if config.separate_channels() > 1 %}
    /* The direction and the shift above are channel 0's, and these are those of the channels after it. */
#define {{ upper }}_OTHER_CHANNELS {{ config.separate_channels() - 1 }}
    struct { int inverse, shift; } others[{{ upper }}_OTHER_CHANNELS];
{%- endif %}
} {{ name }}_setting;
{%- if config.spectrometer.has_power %}

/* An exact result, before it is rounded. */
typedef {% if is_wide %}struct { uint64_t low, high; }{% else %}int64_t{% endif %} {{ name }}_exact;
{%- endif %}

/* One core. It can be large: make it static rather than put it on a stack. */
typedef struct {
    /* Of the latest frame: whether any result overflowed, and its exponent in block floating point. */
    int overflow;
    int exponent;

    /* The rest is the model's own. */
    uint32_t points;
    {{ word }} words[{{ config.points() * config.parts() }}];
    {{ word }} spare[{{ config.points() * config.parts() }}];
{%- if config.convolve %}
    {{ word }} first_operand[{{ config.points() * config.parts() }}];
{%- endif %}
{%- if config.spectrometer.taps() > 1 %}
    int64_t history[{{ config.channels.count() }}][{{ config.spectrometer.taps() - 1 }}][{{ 2 * config.points() }}];
{%- endif %}
{%- if config.spectrometer.has_power %}
    {{ name }}_exact powers[{{ config.points() }}];
{%- endif %}
{%- if config.spectrometer.summed > 1 %}
    {{ name }}_exact sums[{{ config.channels.count() }}][{{ config.points() }}];
    uint32_t summed;
{%- endif %}
} {{ name }}_state;

/* Does what a reset does to the core. A static state starts out like that. */
void {{ name }}_reset({{ name }}_state *state);

/* Takes one frame, and returns how many words it has put in `out`, which must not overlap `in`.
{%- if config.spectrometer.summed > 1 %}
 * That is 0 for all but the last of every {{ config.spectrometer.summed }} frames.
{%- endif %}
 * A null `setting` means the one that holds after a reset. For one that the core does not have, it returns -1. */
long {{ name }}_run({{ name }}_state *state, const {{ name }}_setting *setting, const int64_t *in, int64_t *out);

/* The same with no setting, on a state of its own. It is therefore not for several threads at once. */
void {{ name }}_frame(const int64_t *in, int64_t *out);

#ifdef __cplusplus
}
#endif

#endif
