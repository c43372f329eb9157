{% if !attributes.is_empty() %}    (* {{ attributes|join(", ") }} *)
{% endif %}    {{ array }} [0:{{ last }}];
    always @(posedge aclk) begin
        {% if let Some(enable) = write_enable %}if ({{ enable }}) {% endif -%}
        {{ name }}[{{ write_address }}] <= {{ write_data }};
        {% if let Some(enable) = read_enable %}if ({{ enable }}) {% endif -%}
        {{ read_data }} <= {{ name }}[{{ read_address }}];
    end
