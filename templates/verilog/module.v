//
// {{ NOTICE }}

`timescale 1ns / 1ps
`default_nettype none

module {{ OWN_NAME }} (
{%- for port in ports %}
{%- for line in port.comment %}
    {{ line }}
{%- endfor %}
    {{ port.declaration }}{% if !loop.last %},{% endif %}
{%- endfor %}
);
{% if !parameters.is_empty() %}
{%- for parameter in parameters %}
    {{ parameter }};
{%- endfor %}
{% endif %}
{%- for paragraph in paragraphs %}
{{ paragraph }}
{% endfor %}
{%- if !unused.is_empty() %}
    // Bits that nothing reads, gathered so that lint knows they are dropped on purpose.
    wire unused = &{1'b0, {{ unused|join(", ") }}};
{% endif %}
endmodule

`default_nettype wire
`resetall

