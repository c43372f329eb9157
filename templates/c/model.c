/* The bit-exact model of {{ name }}. {{ name }}.h says how to call it.
 *
 * The steps come first, then this core's tables, and then its transform as a list of steps.
 *
 * {{ NOTICE }}
 */
#include "{{ name }}.h"

typedef {{ name }}_state core;
typedef {{ word }} word;

/* A function of a sample's position in its frame. */
typedef uint32_t (*by_position)(uint64_t p);

/* The words of a position on the input, and the channels that alternate there. */
enum { PARTS = {{ config.parts() }}, CHANNELS = {{ config.channels.count() }} };
{% if let Some(field) = config.field %}
{% include "c/modular.c" %}
{%- else %}
{% include "c/exact.c" %}
{% include "c/fixed.c" %}
{%- endif %}
{%- if config.spectrometer.window.is_some() || config.spectrometer.has_power %}
{% include "c/spectrometer.c" %}
{%- endif %}
{%- if let Some(float) = config.float %}
{% include "c/float.c" %}
{%- endif %}

/* Takes one channel's frame. Like the port, it looks at the low {{ input_width }} bits of each word. */
static void load(core *c, const int64_t *in, uint32_t channel)
{
    for (uint32_t i = 0; i < PARTS * c->points; i++) {
        uint64_t bits = (uint64_t)in[(i / PARTS * CHANNELS + channel) * PARTS + i % PARTS] & (UINT64_MAX >> {{ 64 - input_width }});
{%- if config.field.is_some() %}
        c->words[i] = bits % MODULUS;
{%- else if config.float.is_some() %}
        c->words[i] = (int64_t)bits;
{%- else %}
        c->words[i] = (int64_t)bits - (int64_t)(bits >> {{ input_width - 1 }} << {{ input_width }});
{%- endif %}
    }
}
{%- if program.uses("keep_first_operand") %}

static void keep_first_operand(core *c)
{
    for (uint32_t i = 0; i < PARTS * c->points; i++) c->first_operand[i] = c->words[i];
}
{%- endif %}
{%- if program.uses("reorder") %}

static void reorder(core *c, by_position source)
{
    for (uint32_t i = 0; i < PARTS * c->points; i++) c->spare[i] = c->words[i];
    for (uint32_t i = 0; i < PARTS * c->points; i++) c->words[i] = c->spare[source(i / PARTS) * PARTS + i % PARTS];
}
{%- endif %}
{%- for table in program.tables %}

/* {{ table.purpose }} */
static const {{ table.element }} {{ table.name }}[{{ table.length }}] = {
{%- for row in table.rows %}
    {{ row }}
{%- endfor %}
};
{%- if let Some(order) = table.circle %}
static const circle {{ table.name }}_circle = { {{- order }}, {{ table.name }}};
{%- endif %}
{%- endfor %}
{% for (function, formula) in program.formulas %}
static uint32_t {{ function }}(uint64_t p) { return (uint32_t)({{ formula }}); }
{%- endfor %}
{%- for transform in program.transforms %}

/* One channel of a{% if transform.setting.inverse %}n inverse{% else %} forward{% endif %} frame of {{ transform.setting.size }} samples. Returns whether it has results. */
static int {{ transform.name }}(core *c, const int64_t *in, uint32_t length, uint32_t channel, int shift)
{
    (void)length, (void)shift;
{%- for statement in transform.statements %}
    {{ statement }};
{%- endfor %}
    return 1;
}
{%- endfor %}

/* The sizes and directions that the core has. */
static const struct shape {
    uint32_t size;
    int inverse, most_shift;
    uint32_t longest_prefix;
    /* Whether a prefix comes with the input, and with the output. */
    int drops_prefix, inserts_prefix;
    int (*transform)(core *c, const int64_t *in, uint32_t length, uint32_t channel, int shift);
} shapes[] = {
{%- for transform in program.transforms %}
    { {{- transform.setting.size }}, {{ u8::from(*transform.setting.inverse) }}, {{ config.most_shift(*transform.setting.size) }}, {{ config.longest_prefix(*transform.setting.size) }}, {{ transform.has_prefix[0] }}, {{ transform.has_prefix[1] }}, {{ transform.name }}},
{%- endfor %}
};

void {{ name }}_reset(core *c)
{
    unsigned char *bytes = (unsigned char *)c;
    for (uint64_t i = 0; i < sizeof *c; i++) bytes[i] = 0;
}

/* Null unless the core has this setting. */
static const struct shape *shape_of(uint32_t size, int inverse, int shift)
{
    (void)shift;
    for (unsigned i = 0; i < sizeof shapes / sizeof *shapes; i++)
        if (shapes[i].size == size && shapes[i].inverse == inverse)
            return {% if run_time_fields.contains(&"shift") %}shift < 0 || shift > shapes[i].most_shift ? 0 : {% endif %}&shapes[i];
    return 0;
}

long {{ name }}_run(core *c, const {{ name }}_setting *asked, const int64_t *in, int64_t *out)
{
    enum { OUTPUT_PARTS = {{ config.output().words_per_point() }}, SAMPLES_PER_POINT = {{ config.samples_per_point() }}, PREFIX_STEP = {{ config.prefix_step() }} };
    {{ name }}_setting setting = { {{- config.size }}, {{ u8::from(config.is_inverse()) }}, {{ shift }}, {{ first_prefix }}{% if config.separate_channels() > 1 %}, { {0, 0} }{% endif %}};
    if (asked) {
{%- for field in run_time_fields %}
        setting.{{ field }} = asked->{{ field }};
{%- else %}
        /* This core takes no setting. */
{%- endfor %}
    }

    const struct shape *shape = shape_of(setting.size, setting.inverse, setting.shift);
    if (!shape) return -1;
{%- if config.runtime_prefix %}
    if (setting.prefix > shape->longest_prefix || setting.prefix % PREFIX_STEP) return -1;
{%- else %}
    if (setting.prefix > setting.size) setting.prefix = setting.size;
{%- endif %}

    c->points = setting.size / SAMPLES_PER_POINT;
    c->overflow = c->exponent = 0;
    uint32_t dropped = shape->drops_prefix ? setting.prefix / SAMPLES_PER_POINT : 0;
    uint32_t inserted = shape->inserts_prefix ? setting.prefix / SAMPLES_PER_POINT : 0;
    uint32_t length = (dropped + c->points) * CHANNELS * PARTS, written = 0;
    for (uint32_t channel = 0; channel < CHANNELS; channel++) {
{%- if config.separate_channels() > 1 %}
        if (asked && channel > 0) {
            setting.shift = asked->others[channel - 1].shift;
            shape = shape_of(setting.size, asked->others[channel - 1].inverse, setting.shift);
            if (!shape) return -1;
        }
{%- endif %}
        if (!shape->transform(c, in + dropped * CHANNELS * PARTS, length, channel, setting.shift)) continue;
        /* A prefix is a copy of the frame's end. */
        for (uint32_t p = 0; p < inserted + c->points; p++) {
            const word *result = &c->words[(p + c->points - inserted) % c->points * OUTPUT_PARTS];
            for (uint32_t part = 0; part < OUTPUT_PARTS; part++, written++)
                out[(p * CHANNELS + channel) * OUTPUT_PARTS + part] = {% if config.field.is_some() %}as_signed(result[part]){% else %}result[part]{% endif %};
        }
    }
{%- if config.spectrometer.summed > 1 %}
    c->summed = (c->summed + 1) % SUMMED_FRAMES;
{%- endif %}
    return (long)written;
}

void {{ name }}_frame(const int64_t *in, int64_t *out)
{
    static core own;
    {{ name }}_run(&own, 0, in, out);
}
