{%- if !parameters.is_empty() -%}
#(
{%- for parameter in parameters %}
    parameter {{ parameter.name }} = {{ parameter.values[0] }}{% if !loop.last %},{% endif %}
{%- endfor %}
) {% endif -%}
