case ({{ index }})
{%- for (label, statement) in arms %}
{{ indent }}    {{ label }}: {{ statement }}
{%- endfor %}
{{ indent }}endcase
