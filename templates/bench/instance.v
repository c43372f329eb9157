{{ top }} {{ instance }} (
{%- for port in ports %}
    .{{ port }}({{ port }}){% if !loop.last %},{% endif %}
{%- endfor %}
);
