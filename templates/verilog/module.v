{% for line in comment -%}
{{ line }}
{% endfor -%}
module {{ name }} (
{%- for port in ports %}
{%- for line in port.comment %}
    {{ line }}
{%- endfor %}
    {{ port.declaration }}{% if !loop.last %},{% endif %}
{%- endfor %}
);
{% for paragraph in paragraphs %}
{{ paragraph }}
{% endfor %}
{%- if !unused.is_empty() %}
    // Bits that nothing reads, gathered so that lint knows they are dropped on purpose.
    wire unused = &{1'b0, {{ unused|join(", ") }}};
{% endif %}
endmodule

