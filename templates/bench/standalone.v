// A self-checking test bench for {{ top }}. Run it from the core's folder, with one of:
{%- for command in commands %}
//     $ {{ command }}
{%- endfor %}
//
// It sends {{ frames }} frames as an unbroken stream, and then again with random pauses and stalls. In a third round
// it stops after each frame's first beat until the frames before have come out. It checks every bit of every result
// and the latency, and ends with PASS, or with FAIL and a failing exit status.
{%- if sounding < frames %}
//
// All but the first {{ sounding }} frames of a round are silent, so that the core has forgotten them before the next.
{%- endif %}
//
// {{ notice }}

`timescale 1ns / 1ps

module {{ module }};
    localparam FRAMES = {{ frames }};
    localparam ROUNDS = 3;
    // The frames of a round that are not silent, and those that go into one frame of results.
    localparam SOUNDING = {{ sounding }}, SUMMED = {{ summed }}, RESULTS = FRAMES / SUMMED;
    // From the first beat of the last of those.
    localparam LATENCY = {{ latency }};
    // The most cycles that may pass with no beat going in or out.
    localparam PATIENCE = {{ patience }};

    reg aclk = 0;
{%- if has_reset %}
    reg aresetn = 0;
{%- else %}
    reg aresetn = 0;  // Only this bench waits for it.
{%- endif %}
{%- for port in ports %}
    {% if port.is_input %}reg {{ port.range() }}{{ port.name }} = 0;{% else %}wire {{ port.range() }}{{ port.name }};{% endif %}
{%- endfor %}
{%- if !backpressure %}
    // The core has no back-pressure.
    wire s_axis_tready = 1, m_axis_tready = 1{% if is_configured %}, s_axis_config_tready = 1{% endif %};
{%- else if !can_stall %}
    wire m_axis_tready = 1;  // The core takes it for granted.
{%- endif %}
{%- if has_events %}
    wire tlast_error = event_tlast_unexpected | event_tlast_missing;
{%- endif %}
{%- if let Flag::User(slot) = overflow %}
    wire m_axis_overflow = |m_axis_tuser[{{ slot.offset }} +: {{ slot.bits }}];
{%- endif %}
{%- if let Flag::User(slot) = exponent %}
    wire [7:0] m_axis_exponent = m_axis_tuser[{{ slot.offset }} +: 8];
{%- endif %}

    {{ instance|indent(4) }}

    initial forever #5 aclk = !aclk;

    // The shapes that the frames take in turn.
    localparam SHAPES = {{ shapes.len() }};
    integer input_beats [0:SHAPES-1];
    integer output_beats [0:SHAPES-1];
{%- if is_configured %}
    reg [{{ 8 * setting_bytes - 1 }}:0] settings [0:SHAPES-1];
{%- endif %}
    initial begin
{%- for shape in shapes %}
        input_beats[{{ loop.index0 }}] = {{ shape.input_beats }};
        output_beats[{{ loop.index0 }}] = {{ shape.output_beats }};
{%- if is_configured %}
        settings[{{ loop.index0 }}] = {{ shape.setting }};
{%- endif %}
{%- endfor %}
    end

    // Scrambles a number: SplitMix64.
    function [63:0] mix(input [63:0] number);
        begin
            mix = (number + 64'd1) * 64'h9e3779b97f4a7c15;
            mix = (mix ^ (mix >> 30)) * 64'hbf58476d1ce4e5b9;
            mix = (mix ^ (mix >> 27)) * 64'h94d049bb133111eb;
            mix = mix ^ (mix >> 31);
        end
    endfunction

    localparam INPUT_BEATS = {{ input_beats }}, INPUT_WORDS = {{ input.words }}, INPUT_FIELD = {{ input.padded_width() }};
    localparam OUTPUT_BEATS = {{ output_beats }}, OUTPUT_WORDS = {{ output.words }}, OUTPUT_FIELD = {{ output.padded_width() }};
    localparam FLAG_BITS = {{ 16 + 8 * user_bytes }};
    wire [FLAG_BITS-1:0] flags = { {%- if user_bytes > 0 %}m_axis_tuser, {% endif %}{% if let Flag::Nowhere = exponent %}8'd0{% else %}m_axis_exponent{% endif %}, 3'd0, {% if let Flag::Nowhere = overflow %}1'b0{% else %}m_axis_overflow{% endif %}, 3'd0, m_axis_tlast};
{%- if checksums.is_empty() %}

    // The vectors: a beat's tdata on each line, and for a result its flags before that.
    parameter FOLDER = "{{ folder }}";
{%- for source in sources %}
    reg [INPUT_WORDS*INPUT_FIELD-1:0] {{ source.port }}_vectors [0:INPUT_BEATS-1];
{%- endfor %}
    reg [OUTPUT_WORDS*OUTPUT_FIELD+FLAG_BITS-1:0] results [0:OUTPUT_BEATS-1];
    reg [OUTPUT_WORDS*OUTPUT_FIELD+FLAG_BITS-1:0] expected;
    initial begin
{%- for source in sources %}
        $readmemh({FOLDER, "/{{ source.file }}"}, {{ source.port }}_vectors);
{%- endfor %}
        $readmemh({FOLDER, "/{{ results_file }}"}, results);
    end
{%- else %}

    // Vectors for frames of this size would fill megabytes. Instead the input is noise from `mix`, and each frame of
    // results has a checksum.
    function [INPUT_WORDS*INPUT_FIELD-1:0] noise(input integer operand, input integer number);
        integer field;
        reg [31:0] place;
        reg [63:0] code;
        for (field = 0; field < INPUT_WORDS; field = field + 1) begin
            place = number * INPUT_WORDS + field;
{%- if let Some(modulus) = modulus %}
            code = mix({operand, place}) % 64'd{{ modulus }};
{%- else if let Some(bits) = finite_bits %}
            code = mix({operand, place}) & 64'h{{ "{:x}"|format(bits) }};
{%- else %}
            code = $signed(mix({operand, place})) >>> (64 - {{ input.width }});
{%- if input.offset() > 0 %}
            code = code + 64'd{{ input.offset() }};
{%- endif %}
{%- endif %}
            noise[field*INPUT_FIELD +: INPUT_FIELD] = code[INPUT_FIELD-1:0];
        end
    endfunction

    reg [63:0] checksum = 0, widened = 0;
    reg [63:0] checksums [0:RESULTS-1];
    initial begin
{%- for checksum in checksums %}
        checksums[{{ loop.index0 }}] = 64'h{{ "{:016x}"|format(checksum) }};
{%- endfor %}
    end
{%- endif %}

    reg has_failed = 0;
    task fail;
        begin
            has_failed = 1;
            // Verilog-2005 has no exit status. Icarus takes $fatal all the same, and Verilator fails on $stop.
`ifdef __ICARUS__
            $fatal(1);
`else
            $stop;
`endif
            $finish;
        end
    endtask

    // Beats that were not silent, whole frames, and beats of the frame under way, for each stream.
{%- for source in sources %}
    integer {{ source.port }}_sent = 0, {{ source.port }}_frame = 0, {{ source.port }}_beat = 0;
{%- endfor %}
    integer received = 0, frame = 0, beat = 0;
{%- if is_configured %}
    integer configured = 0, started;
{%- endif %}
    integer cycle = 0, first_input = 0, last_beat = 0, word;
{%- if spacing.is_some() %}
    // The clocks that must yet pass before the next beat.
    integer resting = 0;
{%- endif %}
    reg [63:0] dice = 0{% if tag_width.is_some() %}, tag{% endif %};

    always @(posedge aclk) begin
        cycle = cycle + 1;
        // A netlist of AMD's cells is held by their global reset for the first 100 ns.
        if (cycle == 12) aresetn <= 1;
        if (aresetn) begin
            // The first round is unbroken, and so is all input until the latency has been measured.
            if (received > 0 && s_axis_frame >= FRAMES) dice = mix({32'd0, cycle});
{%- if clock_enable %}
            // A clock with aclken low counts for nothing, on either side of the ports.
            aclken <= received < OUTPUT_BEATS || dice[9:8] != 3;
            if (aclken) begin
                drive;
                check;
            end
{%- else %}
            drive;
            check;
{%- endif %}
        end
    end

    task drive;
        begin
{%- for source in sources %}
{%- let port = source.port %}
            if ({{ port }}_tvalid && {{ port }}_tready) begin
                if (first_input == 0 && {{ port }}_frame == SUMMED - 1) first_input = cycle;
                if ({{ port }}_frame % FRAMES < SOUNDING) {{ port }}_sent = {{ port }}_sent + 1;
                last_beat = cycle;
                {{ port }}_beat = ({{ port }}_beat + 1) % input_beats[{{ port }}_frame % SHAPES];
                if ({{ port }}_beat == 0) {{ port }}_frame = {{ port }}_frame + 1;
            end
{%- if let Some(spacing) = spacing %}
            resting = {{ port }}_tvalid ? {{ spacing - 1 }} : resting > 0 ? resting - 1 : 0;
{%- endif %}
{%- if is_configured && loop.first %}
            // A frame's setting goes in after the frame before it has started, and before its own first beat.
            started = {{ port }}_beat == 0 ? {{ port }}_frame : {{ port }}_frame + 1;
            if (s_axis_config_tvalid && s_axis_config_tready) configured = configured + 1;
            s_axis_config_tvalid <= configured == started;
            s_axis_config_tdata <= settings[configured % SHAPES];
{%- endif %}
            if (!{{ port }}_tvalid || {{ port }}_tready) begin
                {{ port }}_tvalid <= {{ port }}_frame < ROUNDS * FRAMES && dice[{{ loop.index0 }}*2 +: 2] != 3
                    && !({{ port }}_frame >= 2 * FRAMES && {{ port }}_beat == 1 && frame < {{ port }}_frame / SUMMED)
{%- if spacing.is_some() %} && resting == 0{% endif %}
{%- if is_configured %} && configured > {{ port }}_frame{% endif %};
{%- if checksums.is_empty() %}
                {{ port }}_tdata <= {{ port }}_vectors[{{ port }}_sent % INPUT_BEATS];
{%- else %}
                {{ port }}_tdata <= noise({{ loop.index0 }}, {{ port }}_sent % INPUT_BEATS);
{%- endif %}
{%- if sounding < frames %}
                if ({{ port }}_frame % FRAMES >= SOUNDING) {{ port }}_tdata <= {INPUT_WORDS{ {{- input.padded_width() }}'d{{ input.offset() }}}};
{%- endif %}
                {{ port }}_tlast <= {{ port }}_beat == input_beats[{{ port }}_frame % SHAPES] - 1;
{%- if let Some(width) = tag_width %}{% if loop.first %}
                tag = mix({32'd0, s_axis_frame % FRAMES});
                s_axis_tuser <= s_axis_beat == 0 ? tag[{{ width - 1 }}:0] : ~tag[{{ width - 1 }}:0];
{%- endif %}{% endif %}
            end
{%- endfor %}
{%- if can_stall %}
            m_axis_tready <= received < OUTPUT_BEATS || dice[5:4] != 3;
{%- endif %}
{%- if status_can_stall %}
            m_axis_status_tready <= dice[7:6] != 3;
{%- endif %}
        end
    endtask

    task check;
        begin
            if (tlast_error !== 0 || (m_axis_tvalid !== 0 && m_axis_tvalid !== 1)) begin
                $display("FAIL: on cycle %0d tlast_error is %b and m_axis_tvalid is %b", cycle, tlast_error, m_axis_tvalid);
                fail;
{%- if spacing.is_some() %}
            end else if (rate_error !== 0) begin
                $display("FAIL: on cycle %0d rate_error is %b", cycle, rate_error);
                fail;
{%- endif %}
            end else if (!m_axis_tvalid && flags[7:0] !== 0) begin
                $display("FAIL: on cycle %0d a flag is not low between beats", cycle);
                fail;
            end else if (m_axis_tvalid && frame == ROUNDS * RESULTS) begin
                $display("FAIL: a beat came out after the last frame");
                fail;
            end else if (m_axis_tvalid && received == 0 && cycle - first_input != LATENCY) begin
                $display("FAIL: the latency is %0d cycles, not %0d", cycle - first_input, LATENCY);
                fail;
            end else if (m_axis_tvalid && m_axis_tready) begin
                compare;
                last_beat = cycle;
                received = received + 1;
                beat = (beat + 1) % output_beats[frame % SHAPES];
                if (beat == 0) frame = frame + 1;
            end else if (frame == ROUNDS * RESULTS && cycle - last_beat > 50 && !has_failed) begin
                $display("PASS: %0d frames", frame);
                $finish;
            end else if (cycle - last_beat > PATIENCE) begin
                $display("FAIL: frame %0d, beat %0d never came out", frame, beat);
                fail;
            end
        end
    endtask

    task compare;
        begin
{%- if checksums.is_empty() %}
            expected = results[received % OUTPUT_BEATS];
            if ({flags, m_axis_tdata} !== expected) begin
                $display("FAIL: frame %0d, beat %0d is wrong", frame, beat);
                $display("    flags: expected %h, got %h", expected[OUTPUT_WORDS*OUTPUT_FIELD +: FLAG_BITS], flags);
                for (word = 0; word < OUTPUT_WORDS; word = word + 1)
                    $display("    word %0d: expected %h, got %h", word,
                        expected[word*OUTPUT_FIELD +: OUTPUT_FIELD], m_axis_tdata[word*OUTPUT_FIELD +: OUTPUT_FIELD]);
                fail;
            end
{%- else %}
            checksum = mix((beat == 0 ? 64'd0 : checksum) + {48'd0, flags[15:0]});
{%- if user_bytes > 0 %}
            for (word = 16; word < FLAG_BITS; word = word + 8) checksum = mix(checksum + {56'd0, flags[word +: 8]});
{%- endif %}
            for (word = 0; word < OUTPUT_WORDS; word = word + 1) begin
                widened[OUTPUT_FIELD-1:0] = m_axis_tdata[word*OUTPUT_FIELD +: OUTPUT_FIELD];
                checksum = mix(checksum + widened);
            end
            if (beat == output_beats[frame % SHAPES] - 1 && checksum !== checksums[frame % RESULTS]) begin
                $display("FAIL: frame %0d has the checksum %h, not %h", frame, checksum, checksums[frame % RESULTS]);
                fail;
            end
{%- endif %}
        end
    endtask
endmodule

