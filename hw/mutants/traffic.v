// Makes traffic out of free inputs. A solver can steer them to any legal traffic at all; when they are random, each run
// draws a style from its power-up state, so that the runs between them reach rare values and rare states.

// High on a share of the cycles that is fixed for the run: 0, 1/16, 1/4, 1/2, 3/4 or 15/16.
module sometimes (
    input  wire aclk,
    input  wire [3:0] dice,
    output wire is_high
);
    reg [2:0] style;
    always @(posedge aclk) style <= style;
    assign is_high = style[2] ? (style[1] ? dice[0] : style[0] ? |dice : |dice[1:0])
        : style[1] && (style[0] ? &dice : &dice[1:0]);
endmodule

// The words of a beat. MODULUS is 0 for signed samples.
module samples #(
    parameter WORDS = 1,
    parameter WIDTH = 8,
    parameter FIELD = 8,
    parameter MODULUS = 0
) (
    input  wire aclk,
    input  wire is_taken,
    input  wire [WORDS*(FIELD+4)-1:0] dice,
    output wire [WORDS*FIELD-1:0] data
);
    localparam [WIDTH-1:0] LOWEST = MODULUS ? 0 : 1 << (WIDTH - 1);
    localparam [WIDTH-1:0] HIGHEST = MODULUS ? MODULUS - 1 : ~LOWEST;

    // Noise, noise of two bits, random extremes, or extremes that mostly repeat after 1, 2, 4 or 8 beats, with or
    // without a change of sign: those drive single bins to their peaks.
    reg [2:0] style;
    reg [1:0] period;
    reg alternates;
    always @(posedge aclk) {style, period, alternates} <= {style, period, alternates};

    genvar word;
    generate
        for (word = 0; word < WORDS; word = word + 1) begin : each
            wire [FIELD-1:0] noise = dice[word*(FIELD+4) +: FIELD];
            wire is_rare = &dice[word*(FIELD+4) + FIELD +: 4];
            reg [7:0] history;
            wire repeated = period[1] ? (period[0] ? history[7] : history[3]) : period[0] ? history[1] : history[0];
            wire is_high = style[1] ? repeated ^ alternates ^ is_rare : noise[0];
            always @(posedge aclk) if (is_taken) history <= {history[6:0], is_high};

            wire [WIDTH-1:0] quiet = {{WIDTH{!MODULUS && noise[1]}}, noise[0]};
            wire [WIDTH-1:0] loud = MODULUS && noise[WIDTH-1:0] > HIGHEST ? noise[WIDTH-1:0] - HIGHEST - 1'b1 : noise;
            wire [WIDTH-1:0] value = style[2] ? (is_high ? HIGHEST : LOWEST) : &style[1:0] ? quiet : loud;
            assign data[word*FIELD +: FIELD] = {{FIELD{!MODULUS && value[WIDTH-1]}}, value};
        end
    endgenerate
endmodule

// Low for the first two cycles, and then now and again for two or more.
module resets (
    input  wire aclk,
    input  wire [7:0] dice,
    output wire aresetn,
    output reg  is_defined = 0
);
    reg was_asked = 1, has_started = 0;
    wire is_asked = !has_started || &dice;
    assign aresetn = !is_asked && !was_asked;
    always @(posedge aclk) {was_asked, has_started, is_defined} <= {is_asked, 1'b1, has_started};
endmodule
