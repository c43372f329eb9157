{% if let Some(style) = style %}    (* rom_style = "{{ style }}" *)
{% endif %}    {{ array }} [0:{{ last }}];
{%- for block in blocks %}
    initial begin
{%- for line in block %}
       {% for (address, row) in line.iter() %} {{ name }}[{{ address }}] = {{ row }};{% endfor %}
{%- endfor %}
    end
{%- endfor %}
    always @(posedge aclk) begin
        {% if let Some(enable) = enable %}if ({{ enable }}) {% endif -%}
        {{ read_data }} <= {{ name }}[{{ address }}];
    end
