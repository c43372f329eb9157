// Brings the results to the output's format.
module fft64_scale (
    input  wire aclk,
    input  wire aresetn,
    input  wire stage6_valid_t79,
    input  wire source_step,
    input  wire signed [18:0] stage6_out_re,
    input  wire signed [18:0] stage6_out_im,
    output reg  valid_t80,
    output reg  signed [15:0] rounded_re,
    output reg  signed [15:0] rounded_im
);

    // Control: a valid bit is high beside each beat, and a beat counter counts those within their frame. A
    // name that ends in tN is N clocks into the core, in an unbroken stream.
    wire re_rounds_up = stage6_out_re[2] && !(stage6_out_re[1:0] == 2'd0 && !stage6_out_re[3]);
    wire im_rounds_up = stage6_out_im[2] && !(stage6_out_im[1:0] == 2'd0 && !stage6_out_im[3]);
    always @(posedge aclk) begin
        if (!aresetn) begin
            valid_t80 <= 1'b0;
        end else if (source_step) begin
            valid_t80 <= stage6_valid_t79;
        end
    end

    always @(posedge aclk) begin
        if (source_step) begin
            rounded_re <= $signed(stage6_out_re[18:3]) + $signed({15'd0, re_rounds_up});
            rounded_im <= $signed(stage6_out_im[18:3]) + $signed({15'd0, im_rounds_up});
        end
    end

endmodule
