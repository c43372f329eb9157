    {% if kept %}(* keep *) {% endif %}always @(posedge aclk) begin
{%- if !resets.is_empty() %}
        if (!aresetn) begin
{%- for reset in resets %}
            {{ reset }};
{%- endfor %}
        end else {% if let Some(enable) = enable %}if ({{ enable }}) {% endif %}begin
{%- else if let Some(enable) = enable %}
        if ({{ enable }}) begin
{%- endif %}
{%- if resets.is_empty() && enable.is_none() %}
{%- for load in loads %}
        {{ load }};
{%- endfor %}
{%- else %}
{%- for load in loads %}
            {{ load }};
{%- endfor %}
        end
{%- endif %}
    end
