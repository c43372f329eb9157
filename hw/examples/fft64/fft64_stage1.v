// Stage 1: radix-2 butterflies on beats 32 apart. Each waits in a delay line for the last, and all
// results but the first go back into it.
module fft64_stage1 (
    input  wire aclk,
    input  wire source_step,
    input  wire source_first_t0,
    input  wire signed [15:0] source_re,
    input  wire signed [15:0] source_im,
    output reg  [5:0] beat_t1,
    output reg  signed [16:0] out_re,
    output reg  signed [16:0] out_im
);

    // Control: first_tN is high as a frame's first beat reaches the pipeline's step N, and beat_tN counts
    // its beats there.
    always @(posedge aclk) begin
        if (source_step) begin
            beat_t1 <= source_first_t0 ? 6'd0 : beat_t1 + 6'd1;
        end
    end

    wire combining = beat_t1[5];

    // While combining, the sum goes on and the difference into the delay line. Otherwise the line is
    // filled and emptied. To save a multiplexer the difference is taken the other way round, and the next
    // rotator turns it back.
    reg signed [15:0] source_re_d1;
    always @(posedge aclk) begin
        if (source_step) begin
            source_re_d1 <= source_re;
        end
    end

    wire signed [16:0] in_re = $signed({source_re_d1[15], source_re_d1});
    reg signed [15:0] source_im_d1;
    always @(posedge aclk) begin
        if (source_step) begin
            source_im_d1 <= source_im;
        end
    end

    wire signed [16:0] in_im = $signed({source_im_d1[15], source_im_d1});
    reg [543:0] delay_re_chain;
    wire signed [16:0] delay_re = $signed(delay_re_chain[543:527]);
    wire signed [16:0] feedback_re = in_re - (combining ? delay_re : 17'sd0);
    reg [543:0] delay_im_chain;
    wire signed [16:0] delay_im = $signed(delay_im_chain[543:527]);
    wire signed [16:0] feedback_im = in_im - (combining ? delay_im : 17'sd0);
    always @(posedge aclk) begin
        if (source_step) begin
            out_re <= delay_re + (combining ? in_re : 17'sd0);
            out_im <= delay_im + (combining ? in_im : 17'sd0);
        end
    end

    // The delay line.
    always @(posedge aclk) begin
        if (source_step) begin
            delay_re_chain <= {delay_re_chain[526:0], feedback_re};
            delay_im_chain <= {delay_im_chain[526:0], feedback_im};
        end
    end

endmodule
