// Stage 3: radix-2 butterflies on beats 8 apart. Each waits in a delay line for the last, and all
// results but the first go back into it.
module fft64_stage3 (
    input  wire aclk,
    input  wire aresetn,
    input  wire rotate2_first_t49,
    input  wire source_step,
    input  wire signed [16:0] rotate2_out_re,
    input  wire signed [16:0] rotate2_out_im,
    output reg  first_t55,
    output reg  [3:0] beat_t56,
    output reg  signed [17:0] out_re,
    output reg  signed [17:0] out_im
);

    // Control: first_tN is high as a frame's first beat reaches the pipeline's step N, and beat_tN counts
    // its beats there.
    reg first_t50;
    reg first_t51;
    reg first_t52;
    reg first_t53;
    reg first_t54;
    always @(posedge aclk) begin
        if (!aresetn) begin
            first_t50 <= 1'b0;
            first_t51 <= 1'b0;
            first_t52 <= 1'b0;
            first_t53 <= 1'b0;
            first_t54 <= 1'b0;
            first_t55 <= 1'b0;
        end else if (source_step) begin
            first_t50 <= rotate2_first_t49;
            first_t51 <= first_t50;
            first_t52 <= first_t51;
            first_t53 <= first_t52;
            first_t54 <= first_t53;
            first_t55 <= first_t54;
        end
    end

    always @(posedge aclk) begin
        if (source_step) begin
            beat_t56 <= first_t55 ? 4'd0 : beat_t56 + 4'd1;
        end
    end

    wire combining = beat_t56[3];

    // While combining, the sum goes on and the difference into the delay line. Otherwise the line is
    // filled and emptied. To save a multiplexer the difference is taken the other way round, and the next
    // rotator turns it back.
    wire signed [17:0] in_re = $signed({rotate2_out_re[16], rotate2_out_re});
    wire signed [17:0] in_im = $signed({rotate2_out_im[16], rotate2_out_im});
    reg [143:0] delay_re_chain;
    wire signed [17:0] delay_re = $signed(delay_re_chain[143:126]);
    wire signed [17:0] feedback_re = in_re - (combining ? delay_re : 18'sd0);
    reg [143:0] delay_im_chain;
    wire signed [17:0] delay_im = $signed(delay_im_chain[143:126]);
    wire signed [17:0] feedback_im = in_im - (combining ? delay_im : 18'sd0);
    always @(posedge aclk) begin
        if (source_step) begin
            out_re <= delay_re + (combining ? in_re : 18'sd0);
            out_im <= delay_im + (combining ? in_im : 18'sd0);
        end
    end

    // The delay line.
    always @(posedge aclk) begin
        if (source_step) begin
            delay_re_chain <= {delay_re_chain[125:0], feedback_re};
            delay_im_chain <= {delay_im_chain[125:0], feedback_im};
        end
    end

endmodule
