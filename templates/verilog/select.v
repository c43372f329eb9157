    always @* begin
        case ({{ index }})
{%- for (label, option) in arms %}
            {{ label }}: {{ target }} = {{ option }};
{%- endfor %}
        endcase
    end
