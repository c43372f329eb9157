// Stage 4: radix-2 butterflies on beats 4 apart. Each waits in a delay line for the last, and all
// results but the first go back into it. In the differences of the stage before, the second operand is
// turned by -j.
module fft64_stage4 (
    input  wire aclk,
    input  wire aresetn,
    input  wire stage3_first_t55,
    input  wire [3:0] stage3_beat_t56,
    input  wire source_step,
    input  wire signed [17:0] stage3_out_re,
    input  wire signed [17:0] stage3_out_im,
    output reg  first_t64,
    output reg  signed [18:0] out_re,
    output reg  signed [18:0] out_im
);

    // Control: first_tN is high as a frame's first beat reaches the pipeline's step N, and beat_tN counts
    // its beats there.
    wire first_t64_due = stage3_beat_t56[2:0] == 3'd7;
    reg first_t64_waiting;
    always @(posedge aclk) begin
        if (!aresetn) begin
            first_t64_waiting <= 1'b0;
            first_t64 <= 1'b0;
        end else if (source_step) begin
            first_t64_waiting <= stage3_first_t55 || (first_t64_waiting && !first_t64_due);
            first_t64 <= first_t64_waiting && first_t64_due;
        end
    end

    reg [3:0] beat_t65;
    always @(posedge aclk) begin
        if (source_step) begin
            beat_t65 <= first_t64 ? 4'd0 : beat_t65 + 4'd1;
        end
    end

    wire combining = beat_t65[2];
    wire turning = beat_t65[3];

    // While combining, the sum goes on and the difference into the delay line. Otherwise the line is
    // filled and emptied. To save a multiplexer the difference is taken the other way round, and the next
    // rotator turns it back.
    wire signed [18:0] in_re = $signed({stage3_out_re[17], stage3_out_re});
    wire signed [18:0] in_im = $signed({stage3_out_im[17], stage3_out_im});
    wire out_im_carry = turning && combining;
    reg [75:0] delay_im_chain;
    wire signed [18:0] delay_im = $signed(delay_im_chain[75:57]);
    wire signed [18:0] out_im_next = $signed($unsigned(delay_im
        + (combining ? (turning ? ~in_re : in_im) : 19'sd0)) + {18'd0, out_im_carry});
    wire feedback_re_carry = !(turning && combining);
    reg [75:0] delay_re_chain;
    wire signed [18:0] delay_re = $signed(delay_re_chain[75:57]);
    wire signed [18:0] feedback_re = $signed($unsigned(in_re
        + ~(combining ? (turning ? ~delay_im : delay_re) : 19'sd0)) + {18'd0, feedback_re_carry});
    wire signed [18:0] feedback_im = in_im - (combining ? (turning ? delay_re : delay_im) : 19'sd0);
    always @(posedge aclk) begin
        if (source_step) begin
            out_re <= delay_re + (combining ? (turning ? in_im : in_re) : 19'sd0);
            out_im <= out_im_next;
        end
    end

    // The delay line.
    always @(posedge aclk) begin
        if (source_step) begin
            delay_re_chain <= {delay_re_chain[56:0], feedback_re};
            delay_im_chain <= {delay_im_chain[56:0], feedback_im};
        end
    end

    // Bits that nothing reads, gathered so that lint knows they are dropped on purpose.
    wire unused = &{1'b0, stage3_beat_t56[3]};

endmodule
