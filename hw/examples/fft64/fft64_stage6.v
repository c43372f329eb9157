// Stage 6: radix-2 butterflies on beats 1 apart. Each waits in a delay line for the last, and all
// results but the first go back into it. In the differences of the stage before, the second operand is
// turned by -j.
module fft64_stage6 (
    input  wire aclk,
    input  wire aresetn,
    input  wire stage5_first_t74,
    input  wire source_step,
    input  wire signed [17:0] stage5_out_re,
    input  wire signed [17:0] stage5_out_im,
    output reg  first_t77,
    output reg  [5:0] beat_t78,
    output reg  signed [18:0] out_re,
    output reg  signed [18:0] out_im
);

    // Control: first_tN is high as a frame's first beat reaches the pipeline's step N, and beat_tN counts
    // its beats there.
    reg first_t75;
    reg first_t76;
    always @(posedge aclk) begin
        if (!aresetn) begin
            first_t75 <= 1'b0;
            first_t76 <= 1'b0;
            first_t77 <= 1'b0;
        end else if (source_step) begin
            first_t75 <= stage5_first_t74;
            first_t76 <= first_t75;
            first_t77 <= first_t76;
        end
    end

    always @(posedge aclk) begin
        if (source_step) begin
            beat_t78 <= first_t77 ? 6'd0 : beat_t78 + 6'd1;
        end
    end

    wire combining = beat_t78[0];
    wire turning = beat_t78[1];

    // While combining, the sum goes on and the difference into the delay line. Otherwise the line is
    // filled and emptied.
    wire signed [18:0] in_re = $signed({stage5_out_re[17], stage5_out_re});
    wire signed [18:0] in_im = $signed({stage5_out_im[17], stage5_out_im});
    wire out_im_carry = turning && combining;
    reg signed [18:0] delay_im;
    wire signed [18:0] out_im_next = $signed($unsigned(delay_im
        + (combining ? (turning ? ~in_re : in_im) : 19'sd0)) + {18'd0, out_im_carry});
    wire signed [18:0] feedback_im_sum =
        $signed($unsigned(delay_im + ~(turning ? ~in_re : in_im)) + {18'd0, !turning});
    reg signed [18:0] delay_re;
    wire signed [18:0] feedback_re = combining ? delay_re - (turning ? in_im : in_re) : in_re;
    wire signed [18:0] feedback_im = combining ? feedback_im_sum : in_im;
    always @(posedge aclk) begin
        if (source_step) begin
            out_re <= delay_re + (combining ? (turning ? in_im : in_re) : 19'sd0);
            out_im <= out_im_next;
        end
    end

    // The delay line.
    always @(posedge aclk) begin
        if (source_step) begin
            delay_re <= feedback_re;
            delay_im <= feedback_im;
        end
    end

endmodule
