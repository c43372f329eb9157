// Brings the results to the output's format.
module fft64_scale (
    input  wire aclk,
    input  wire source_step,
    input  wire signed [18:0] stage6_out_re,
    input  wire signed [18:0] stage6_out_im,
    output reg  signed [15:0] rounded_re,
    output reg  signed [15:0] rounded_im
);

    wire re_rounds_up = stage6_out_re[2] && !(stage6_out_re[1:0] == 2'd0 && !stage6_out_re[3]);
    wire im_rounds_up = stage6_out_im[2] && !(stage6_out_im[1:0] == 2'd0 && !stage6_out_im[3]);
    always @(posedge aclk) begin
        if (source_step) begin
            rounded_re <= $signed(stage6_out_re[18:3]) + $signed({15'd0, re_rounds_up});
            rounded_im <= $signed(stage6_out_im[18:3]) + $signed({15'd0, im_rounds_up});
        end
    end

endmodule
