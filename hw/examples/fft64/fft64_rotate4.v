// Multiplies by the powers of W16 that come after stage 4.
module fft64_rotate4 (
    input  wire aclk,
    input  wire aresetn,
    input  wire stage4_valid_t69,
    input  wire source_step,
    input  wire start_after_step1,
    input  wire signed [18:0] stage4_out_re,
    input  wire signed [18:0] stage4_out_im,
    output reg  valid_t74,
    output reg  signed [16:0] out_re,
    output reg  signed [16:0] out_im
);

    // Control: a valid bit is high beside each beat, and a beat counter counts those within their frame. A
    // name that ends in tN is N clocks into the core, in an unbroken stream.
    reg valid_t70;
    reg valid_t71;
    reg valid_t72;
    reg valid_t73;
    always @(posedge aclk) begin
        if (!aresetn) begin
            valid_t70 <= 1'b0;
            valid_t71 <= 1'b0;
            valid_t72 <= 1'b0;
            valid_t73 <= 1'b0;
            valid_t74 <= 1'b0;
        end else if (source_step) begin
            valid_t70 <= stage4_valid_t69;
            valid_t71 <= valid_t70;
            valid_t72 <= valid_t71;
            valid_t73 <= valid_t72;
            valid_t74 <= valid_t73;
        end
    end

    wire advance = (valid_t70 || !start_after_step1) && source_step;
    reg [3:0] ahead_beat;
    always @(posedge aclk) begin
        if (!aresetn) begin
            ahead_beat <= 4'd0;
        end else if (advance) begin
            ahead_beat <= ahead_beat + 4'd1;
        end
    end

    // The twiddle c + jd for each beat.
    reg [47:0] twiddle_word;
    wire signed [15:0] twiddle_cos = $signed(twiddle_word[15:0]);
    wire signed [15:0] twiddle_for_re = $signed(twiddle_word[31:16]);
    wire signed [15:0] twiddle_for_im = $signed(twiddle_word[47:32]);
    always @(posedge aclk) begin
        if (advance) begin
            case (ahead_beat)
                4'd0: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                4'd1: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                4'd2: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                4'd3: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                4'd4: twiddle_word <= {16'sd16384, 16'sd16384, -16'sd16384};
                4'd5: twiddle_word <= {16'sd23170, 16'sd0, -16'sd11585};
                4'd6: twiddle_word <= {16'sd16384, -16'sd16384, 16'sd0};
                4'd7: twiddle_word <= {16'sd0, -16'sd23170, 16'sd11585};
                4'd8: twiddle_word <= {16'sd16384, 16'sd16384, -16'sd16384};
                4'd9: twiddle_word <= {16'sd21407, 16'sd8867, -16'sd15137};
                4'd10: twiddle_word <= {16'sd23170, 16'sd0, -16'sd11585};
                4'd11: twiddle_word <= {16'sd21407, -16'sd8867, -16'sd6270};
                4'd12: twiddle_word <= {-16'sd16384, 16'sd16384, 16'sd0};
                4'd13: twiddle_word <= {16'sd8867, 16'sd21407, -16'sd15137};
                4'd14: twiddle_word <= {16'sd23170, 16'sd0, -16'sd11585};
                default: twiddle_word <= {16'sd8867, -16'sd21407, 16'sd6270};
            endcase
        end
    end

    // Three multipliers: (x + jy)(c + jd) has re = (x + y) c + y (-c - d) and im = (x + y) c + x (d - c).
    // Any constant added is half of the result's lowest bit.
    reg signed [19:0] both_parts;
    reg signed [35:0] shared_product;
    reg signed [32:0] shared;
    reg signed [18:0] stage4_out_im_d1;
    reg signed [18:0] stage4_out_im_d2;
    reg signed [15:0] twiddle_for_re_d1;
    reg signed [34:0] exact_re_product;
    reg signed [32:0] exact_re;
    reg signed [18:0] stage4_out_re_d1;
    reg signed [18:0] stage4_out_re_d2;
    reg signed [15:0] twiddle_for_im_d1;
    reg signed [34:0] exact_im_product;
    reg signed [32:0] exact_im;
    always @(posedge aclk) begin
        if (source_step) begin
            both_parts <= stage4_out_re + stage4_out_im;
            shared_product <= both_parts * $signed({{4{twiddle_cos[15]}}, twiddle_cos});
            shared <= 33'sd32768 + $signed(shared_product[32:0]);
            stage4_out_im_d1 <= stage4_out_im;
            stage4_out_im_d2 <= stage4_out_im_d1;
            twiddle_for_re_d1 <= twiddle_for_re;
            exact_re_product <= stage4_out_im_d2 * $signed({{3{twiddle_for_re_d1[15]}}, twiddle_for_re_d1});
            exact_re <= $signed(exact_re_product[32:0]) + shared;
            stage4_out_re_d1 <= stage4_out_re;
            stage4_out_re_d2 <= stage4_out_re_d1;
            twiddle_for_im_d1 <= twiddle_for_im;
            exact_im_product <= stage4_out_re_d2 * $signed({{3{twiddle_for_im_d1[15]}}, twiddle_for_im_d1});
            exact_im <= $signed(exact_im_product[32:0]) + shared;
        end
    end

    // Round to even: with the half added, a tie leaves only zeros below, and then the lowest bit is
    // cleared.
    always @(posedge aclk) begin
        if (source_step) begin
            out_re <= $signed({exact_re[32:17], exact_re[16] && !(exact_re[15:0] == 16'd0)});
            out_im <= $signed({exact_im[32:17], exact_im[16] && !(exact_im[15:0] == 16'd0)});
        end
    end

    // Bits that nothing reads, gathered so that lint knows they are dropped on purpose.
    wire unused = &{1'b0, shared_product[35:33], exact_re_product[34:33], exact_im_product[34:33]};

endmodule
