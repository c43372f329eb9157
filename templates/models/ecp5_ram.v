// The ECP5's block RAM, as Lattice's memory usage guide describes it. Yosys has no model of it. This lacks what neither
// Yosys nor --primitives uses for a core: chip selects, inverted clocks and an asynchronous reset.
module DP16KD (
{%- for side in ["A", "B"] %}
{%- for bit in 0..18 %}
    input DI{{ side }}{{ bit }}, output DO{{ side }}{{ bit }},
{%- endfor %}
    input {% for bit in 0..14 %}AD{{ side }}{{ bit }}, {% endfor %}CS{{ side }}0, CS{{ side }}1, CS{{ side }}2,
    input CLK{{ side }}, CE{{ side }}, OCE{{ side }}, WE{{ side }}, RST{{ side }}{% if !loop.last %},{% endif %}
{%- endfor %}
);
    parameter GSR = "ENABLED", RESETMODE = "SYNC", ASYNC_RESET_RELEASE = "SYNC";
{%- for row in 0..64 %}
    parameter INITVAL_{{ "{:02X}"|format(row) }} = "0x{{ "0".repeat(80) }}";
{%- endfor %}
    // Yosys gives the blocks that it infers contents as numbers, which only nextpnr takes.
    parameter IS_INFERRED = 0;
    localparam IS_LEGAL = GSR == "ENABLED" || GSR == "DISABLED";
{%- for side in ["A", "B"] %}
    parameter DATA_WIDTH_{{ side }} = 18, REGMODE_{{ side }} = "NOREG", WRITEMODE_{{ side }} = "NORMAL";
    parameter CSDECODE_{{ side }} = "0b000", CLK{{ side }}MUX = "CLK{{ side }}";
    wire [14:0] address_{{ side }} = {1'b0{% for bit in (0..14).rev() %}, AD{{ side }}{{ bit }}{% endfor %}};
    wire [17:0] in_{{ side }} = { {%- for bit in (1..18).rev() %}DI{{ side }}{{ bit }}, {% endfor %}DI{{ side }}0};
    // Wide words have their byte enables on the low address pins.
    wire [7:0] byte_enables_{{ side }} = !WE{{ side }} || !CE{{ side }} ? 8'd0 : DATA_WIDTH_{{ side }} >= 18 ? address_{{ side }}[3:0] : 8'd1;
    wire [71:0] out_{{ side }};
{%- endfor %}

    // A row of the contents is a string of "0x" and 80 hex digits, in which each 18 bits stand in 20. Lattice's model
    // reads anything else as unknown, and this reads it as junk.
    function [287:0] unpadded(input [655:0] text);
        reg [319:0] row;
        integer n;
        begin
            row = IS_INFERRED ? text[319:0] : {40{8'h5b}};
            if (IS_LEGAL && text[655:640] == "0x")
                for (n = 0; n < 80; n = n + 1) row[4 * n +: 4] = text[8 * n +: 4] + (text[8 * n + 6] ? 4'd9 : 4'd0);
            for (n = 0; n < 16; n = n + 1) unpadded[18 * n +: 18] = row[20 * n +: 18];
        end
    endfunction

    block_ram_model #(
{%- for side in ["A", "B"] %}
        .READ_WIDTH_{{ side }}(DATA_WIDTH_{{ side }}), .WRITE_WIDTH_{{ side }}(DATA_WIDTH_{{ side }}),
        .SHOWS_OLD_{{ side }}(WRITEMODE_{{ side }} == "READBEFOREWRITE"), .SHOWS_NEW_{{ side }}(WRITEMODE_{{ side }} == "WRITETHROUGH"),
{%- endfor %}
        .CONTENTS({ {%- for row in (0..64).rev() %}unpadded(INITVAL_{{ "{:02X}"|format(row) }}){% if !loop.last %}, {% endif %}{% endfor %}})
    ) ram (
        .clock_a(CLKA), .enable_a(CEA || RSTA), .reset_a(RSTA), .byte_enables_a(byte_enables_A), .address_a(address_A),
        .in_a({36'd0, in_B, in_A}), .out_a(out_A),
        .clock_b(CLKB), .enable_b(IS_LEGAL && (CEB || RSTB)), .reset_b(RSTB), .byte_enables_b(byte_enables_B), .address_b(address_B),
        .in_b({54'd0, in_B}), .out_b(out_B)
    );

    // A word of 36 bits is written through A and read through B, and takes the data pins of both.
    localparam IS_WIDE = DATA_WIDTH_B == 36;
    wire [17:0] word_A = IS_WIDE ? out_B[17:0] : out_A[17:0], word_B = IS_WIDE ? out_B[35:18] : out_B[17:0];
    reg [17:0] held_A = 0, held_B = 0, held_low = 0;
    always @(posedge CLKA) if (OCEA) held_A <= word_A;
    always @(posedge CLKB) if (OCEB) {held_B, held_low} <= {word_B, word_A};
    assign {DOA17{% for bit in (0..17).rev() %}, DOA{{ bit }}{% endfor %}} = REGMODE_A != "OUTREG" ? word_A : IS_WIDE ? held_low : held_A;
    assign {DOB17{% for bit in (0..17).rev() %}, DOB{{ bit }}{% endfor %}} = REGMODE_B != "OUTREG" ? word_B : held_B;
endmodule

{% include "models/block_ram.v" %}
