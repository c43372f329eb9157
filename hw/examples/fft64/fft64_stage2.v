// Stage 2: radix-2 butterflies on beats 16 apart. Each waits in a delay line for the last, and all
// results but the first go back into it. In the differences of the stage before, the second operand is
// turned by -j.
module fft64_stage2 (
    input  wire aclk,
    input  wire aresetn,
    input  wire [5:0] stage1_beat_t1,
    input  wire source_step,
    input  wire source_first_t0,
    input  wire signed [16:0] stage1_out_re,
    input  wire signed [16:0] stage1_out_im,
    output reg  first_t33,
    output reg  [5:0] beat_t34,
    output reg  signed [17:0] out_re,
    output reg  signed [17:0] out_im
);

    // Control: first_tN is high as a frame's first beat reaches the pipeline's step N, and beat_tN counts
    // its beats there.
    wire first_t33_due = stage1_beat_t1[4:0] == 5'd31;
    reg first_t33_waiting;
    always @(posedge aclk) begin
        if (!aresetn) begin
            first_t33_waiting <= 1'b0;
            first_t33 <= 1'b0;
        end else if (source_step) begin
            first_t33_waiting <= source_first_t0 || (first_t33_waiting && !first_t33_due);
            first_t33 <= first_t33_waiting && first_t33_due;
        end
    end

    always @(posedge aclk) begin
        if (source_step) begin
            beat_t34 <= first_t33 ? 6'd0 : beat_t34 + 6'd1;
        end
    end

    wire combining = beat_t34[4];
    wire turning = beat_t34[5];

    // While combining, the sum goes on and the difference into the delay line. Otherwise the line is
    // filled and emptied. To save a multiplexer the difference is taken the other way round, and the next
    // rotator turns it back.
    wire signed [17:0] in_re = $signed({stage1_out_re[16], stage1_out_re});
    wire signed [17:0] in_im = $signed({stage1_out_im[16], stage1_out_im});
    wire out_im_carry = turning && combining;
    reg [287:0] delay_im_chain;
    wire signed [17:0] delay_im = $signed(delay_im_chain[287:270]);
    wire signed [17:0] out_im_next = $signed($unsigned(delay_im
        + (combining ? (turning ? ~in_re : in_im) : 18'sd0)) + {17'd0, out_im_carry});
    wire feedback_re_carry = !(turning && combining);
    reg [287:0] delay_re_chain;
    wire signed [17:0] delay_re = $signed(delay_re_chain[287:270]);
    wire signed [17:0] feedback_re = $signed($unsigned(in_re
        + ~(combining ? (turning ? ~delay_im : delay_re) : 18'sd0)) + {17'd0, feedback_re_carry});
    wire signed [17:0] feedback_im = in_im - (combining ? (turning ? delay_re : delay_im) : 18'sd0);
    always @(posedge aclk) begin
        if (source_step) begin
            out_re <= delay_re + (combining ? (turning ? in_im : in_re) : 18'sd0);
            out_im <= out_im_next;
        end
    end

    // The delay line.
    always @(posedge aclk) begin
        if (source_step) begin
            delay_re_chain <= {delay_re_chain[269:0], feedback_re};
            delay_im_chain <= {delay_im_chain[269:0], feedback_im};
        end
    end

    // Bits that nothing reads, gathered so that lint knows they are dropped on purpose.
    wire unused = &{1'b0, stage1_beat_t1[5]};

endmodule
