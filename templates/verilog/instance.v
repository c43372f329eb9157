    {{ module }} {{ name }} (
{%- for (port, signal) in connections %}
        .{{ port }}({{ signal }}){% if !loop.last %},{% endif %}
{%- endfor %}
    );
