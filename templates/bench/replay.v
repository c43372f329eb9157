// Drives {{ top }} with the inputs that the cycle simulator had on each cycle, and compares its outputs with those
// that the cycle simulator gave. A line of the recording is a count of cycles, and the ports' values during them.

`timescale 1ns / 1ps

module {{ module }};
    localparam CHUNK = {{ chunk_bits }}, CHUNKS = {{ chunks }};
    reg [CHUNKS*CHUNK-1:0] row = 0, next_row = 0;
    reg [CHUNK-1:0] chunk;

    // What an idle source drives, on which nothing may depend.
    reg [63:0] junk = 64'h9e3779b97f4a7c15;

    reg aclk = 0;
    wire aresetn = row[0];
{%- for slot in slots %}
{%- let port = slot.port %}
    wire {{ port.range() }}recorded_{{ port.name }} = row[{{ slot.offset }} +: {{ port.bits() }}];
{%- endfor %}
{%- for slot in slots %}
{%- let port = slot.port %}
    wire {{ port.range() }}{{ port.name }}
{%- if port.is_input %} = {% if let Some(valid) = port.valid %}!recorded_{{ valid }} ? { {{- port.fields }}{junk[{{ port.field_bits }}-1:0]}} : {% endif %}recorded_{{ port.name }}{% endif %};
{%- endfor %}

    {{ instance|indent(4) }}

    wire is_right = 1
{%- for slot in slots %}
{%- let port = slot.port %}
{%- if !port.is_input %}
        && ({% if let Some(valid) = port.valid %}!recorded_{{ valid }} || {% endif %}{{ port.name }} === recorded_{{ port.name }})
{%- endif %}
{%- endfor %};

    reg [63:0] cycle = 0;
    integer file, status, count, index, frame = 0, beat = 0;
    reg has_failed = 0;

    task report;
        begin
            has_failed = 1;
{%- for slot in slots %}
{%- let port = slot.port %}
{%- if !port.is_input %}
{%- let field %}{% if port.bits() > 1 %}[index*{{ port.field_bits }} +: {{ port.field_bits }}]{% endif %}{% endlet %}
            for (index = 0; index < {{ port.fields }}; index = index + 1)
                if ({% if let Some(valid) = port.valid %}recorded_{{ valid }} && {% endif %}{{ port.name }}{{ field }} !== recorded_{{ port.name }}{{ field }})
                    $display("\nfftsmith differs %0d %0d %0d {{ port.name }} %0d %b %b",
                        cycle, frame, beat, index, recorded_{{ port.name }}{{ field }}, {{ port.name }}{{ field }});
{%- endif %}
{%- endfor %}
        end
    endtask

    initial begin
        // A netlist of AMD's cells is held by their global reset for the first 100 ns.
        #120 file = $fopen("{{ recording }}", "r");
        status = $fscanf(file, "%d", count);
        while (status == 1 && !has_failed) begin
            for (index = 0; index < CHUNKS; index = index + 1) begin
                status = $fscanf(file, "%h", chunk);
                next_row[index*CHUNK +: CHUNK] = chunk;
            end
            row = next_row;
            while (count > 0 && !has_failed) begin
                junk = {% if idles_undefined %}64'bx{% else %}{junk[62:0], junk[63] ^ junk[62] ^ junk[60] ^ junk[59]}{% endif %};
                // The outputs are undefined until the first reset is over.
                #1 if (cycle >= 2 && !is_right) report;
                if (!aresetn) begin
                    beat = 0;
                end else if (recorded_{{ sink }}_tvalid{% if backpressure %} && {{ sink }}_tready{% endif %}{% if clock_enable %} && aclken{% endif %}) begin
                    beat = recorded_{{ sink }}_tlast ? 0 : beat + 1;
                    if (beat == 0) frame = frame + 1;
                end
                aclk = 1;
                #1 aclk = 0;
                cycle = cycle + 1;
                count = count - 1;
            end
            status = $fscanf(file, "%d", count);
        end
        if (!has_failed) $display("\nfftsmith agrees %0d", cycle);
        $finish;
    end
endmodule

