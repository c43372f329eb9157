    always @(posedge aclk) begin
{%- if let Some(enable) = enable %}
        if ({{ enable }}) begin
{%- endif %}
{%- if let Some(style) = style %}
{{ indent }}(* rom_style = "{{ style }}" *)
{%- endif %}
{{ indent }}{{ cases }}
{%- if enable.is_some() %}
        end
{%- endif %}
    end
