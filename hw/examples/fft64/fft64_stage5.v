// Stage 5: radix-2 butterflies on beats 2 apart. Each waits in a delay line for the last, and all
// results but the first go back into it.
module fft64_stage5 (
    input  wire aclk,
    input  wire aresetn,
    input  wire rotate4_first_t69,
    input  wire source_step,
    input  wire signed [16:0] rotate4_out_re,
    input  wire signed [16:0] rotate4_out_im,
    output reg  first_t74,
    output reg  signed [17:0] out_re,
    output reg  signed [17:0] out_im
);

    // Control: first_tN is high as a frame's first beat reaches the pipeline's step N, and beat_tN counts
    // its beats there.
    reg first_t70;
    reg first_t71;
    reg first_t72;
    reg first_t73;
    always @(posedge aclk) begin
        if (!aresetn) begin
            first_t70 <= 1'b0;
            first_t71 <= 1'b0;
            first_t72 <= 1'b0;
            first_t73 <= 1'b0;
            first_t74 <= 1'b0;
        end else if (source_step) begin
            first_t70 <= rotate4_first_t69;
            first_t71 <= first_t70;
            first_t72 <= first_t71;
            first_t73 <= first_t72;
            first_t74 <= first_t73;
        end
    end

    reg [1:0] beat_t75;
    always @(posedge aclk) begin
        if (source_step) begin
            beat_t75 <= first_t74 ? 2'd0 : beat_t75 + 2'd1;
        end
    end

    wire combining = beat_t75[1];

    // While combining, the sum goes on and the difference into the delay line. Otherwise the line is
    // filled and emptied.
    wire signed [17:0] in_re = $signed({rotate4_out_re[16], rotate4_out_re});
    wire signed [17:0] in_im = $signed({rotate4_out_im[16], rotate4_out_im});
    reg signed [17:0] delay_re;
    wire signed [17:0] feedback_re = combining ? delay_re - in_re : in_re;
    reg signed [17:0] delay_im;
    wire signed [17:0] feedback_im = combining ? delay_im - in_im : in_im;
    always @(posedge aclk) begin
        if (source_step) begin
            out_re <= delay_re + (combining ? in_re : 18'sd0);
            out_im <= delay_im + (combining ? in_im : 18'sd0);
        end
    end

    // The delay line.
    reg signed [17:0] delay_re_early;
    reg signed [17:0] delay_im_early;
    always @(posedge aclk) begin
        if (source_step) begin
            delay_re_early <= feedback_re;
            delay_re <= delay_re_early;
            delay_im_early <= feedback_im;
            delay_im <= delay_im_early;
        end
    end

endmodule
