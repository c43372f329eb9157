// Multiplies by the powers of W64 that come after stage 2.
module fft64_rotate2 (
    input  wire aclk,
    input  wire aresetn,
    input  wire stage2_valid_t50,
    input  wire source_step,
    input  wire signed [17:0] stage2_out_re,
    input  wire signed [17:0] stage2_out_im,
    input  wire start_after_step2,
    output reg  valid_t55,
    output reg  signed [16:0] out_re,
    output reg  signed [16:0] out_im
);

    // Control: a valid bit is high beside each beat, and a beat counter counts those within their frame. A
    // name that ends in tN is N clocks into the core, in an unbroken stream.
    reg valid_t51;
    reg valid_t52;
    reg valid_t53;
    reg valid_t54;
    always @(posedge aclk) begin
        if (!aresetn) begin
            valid_t51 <= 1'b0;
            valid_t52 <= 1'b0;
            valid_t53 <= 1'b0;
            valid_t54 <= 1'b0;
            valid_t55 <= 1'b0;
        end else if (source_step) begin
            valid_t51 <= stage2_valid_t50;
            valid_t52 <= valid_t51;
            valid_t53 <= valid_t52;
            valid_t54 <= valid_t53;
            valid_t55 <= valid_t54;
        end
    end

    wire advance = (valid_t51 || !start_after_step2) && source_step;
    reg [5:0] ahead_beat;
    always @(posedge aclk) begin
        if (!aresetn) begin
            ahead_beat <= 6'd0;
        end else if (advance) begin
            ahead_beat <= ahead_beat + 6'd1;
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
                6'd0: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd1: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd2: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd3: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd4: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd5: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd6: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd7: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd8: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd9: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd10: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd11: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd12: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd13: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd14: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd15: twiddle_word <= {-16'sd16384, -16'sd16384, 16'sd16384};
                6'd16: twiddle_word <= {16'sd16384, 16'sd16384, -16'sd16384};
                6'd17: twiddle_word <= {16'sd19265, 16'sd12873, -16'sd16069};
                6'd18: twiddle_word <= {16'sd21407, 16'sd8867, -16'sd15137};
                6'd19: twiddle_word <= {16'sd22725, 16'sd4521, -16'sd13623};
                6'd20: twiddle_word <= {16'sd23170, 16'sd0, -16'sd11585};
                6'd21: twiddle_word <= {16'sd22725, -16'sd4521, -16'sd9102};
                6'd22: twiddle_word <= {16'sd21407, -16'sd8867, -16'sd6270};
                6'd23: twiddle_word <= {16'sd19265, -16'sd12873, -16'sd3196};
                6'd24: twiddle_word <= {16'sd16384, -16'sd16384, 16'sd0};
                6'd25: twiddle_word <= {16'sd12873, -16'sd19265, 16'sd3196};
                6'd26: twiddle_word <= {16'sd8867, -16'sd21407, 16'sd6270};
                6'd27: twiddle_word <= {16'sd4521, -16'sd22725, 16'sd9102};
                6'd28: twiddle_word <= {16'sd0, -16'sd23170, 16'sd11585};
                6'd29: twiddle_word <= {-16'sd4521, -16'sd22725, 16'sd13623};
                6'd30: twiddle_word <= {-16'sd8867, -16'sd21407, 16'sd15137};
                6'd31: twiddle_word <= {-16'sd12873, -16'sd19265, 16'sd16069};
                6'd32: twiddle_word <= {16'sd16384, 16'sd16384, -16'sd16384};
                6'd33: twiddle_word <= {16'sd17911, 16'sd14699, -16'sd16305};
                6'd34: twiddle_word <= {16'sd19265, 16'sd12873, -16'sd16069};
                6'd35: twiddle_word <= {16'sd20435, 16'sd10923, -16'sd15679};
                6'd36: twiddle_word <= {16'sd21407, 16'sd8867, -16'sd15137};
                6'd37: twiddle_word <= {16'sd22172, 16'sd6726, -16'sd14449};
                6'd38: twiddle_word <= {16'sd22725, 16'sd4521, -16'sd13623};
                6'd39: twiddle_word <= {16'sd23059, 16'sd2271, -16'sd12665};
                6'd40: twiddle_word <= {16'sd23170, 16'sd0, -16'sd11585};
                6'd41: twiddle_word <= {16'sd23059, -16'sd2271, -16'sd10394};
                6'd42: twiddle_word <= {16'sd22725, -16'sd4521, -16'sd9102};
                6'd43: twiddle_word <= {16'sd22172, -16'sd6726, -16'sd7723};
                6'd44: twiddle_word <= {16'sd21407, -16'sd8867, -16'sd6270};
                6'd45: twiddle_word <= {16'sd20435, -16'sd10923, -16'sd4756};
                6'd46: twiddle_word <= {16'sd19265, -16'sd12873, -16'sd3196};
                6'd47: twiddle_word <= {16'sd17911, -16'sd14699, -16'sd1606};
                6'd48: twiddle_word <= {-16'sd16384, 16'sd16384, 16'sd0};
                6'd49: twiddle_word <= {-16'sd10923, 16'sd20435, -16'sd4756};
                6'd50: twiddle_word <= {-16'sd4521, 16'sd22725, -16'sd9102};
                6'd51: twiddle_word <= {16'sd2271, 16'sd23059, -16'sd12665};
                6'd52: twiddle_word <= {16'sd8867, 16'sd21407, -16'sd15137};
                6'd53: twiddle_word <= {16'sd14699, 16'sd17911, -16'sd16305};
                6'd54: twiddle_word <= {16'sd19265, 16'sd12873, -16'sd16069};
                6'd55: twiddle_word <= {16'sd22172, 16'sd6726, -16'sd14449};
                6'd56: twiddle_word <= {16'sd23170, 16'sd0, -16'sd11585};
                6'd57: twiddle_word <= {16'sd22172, -16'sd6726, -16'sd7723};
                6'd58: twiddle_word <= {16'sd19265, -16'sd12873, -16'sd3196};
                6'd59: twiddle_word <= {16'sd14699, -16'sd17911, 16'sd1606};
                6'd60: twiddle_word <= {16'sd8867, -16'sd21407, 16'sd6270};
                6'd61: twiddle_word <= {16'sd2271, -16'sd23059, 16'sd10394};
                6'd62: twiddle_word <= {-16'sd4521, -16'sd22725, 16'sd13623};
                default: twiddle_word <= {-16'sd10923, -16'sd20435, 16'sd15679};
            endcase
        end
    end

    reg signed [15:0] twiddle_cos_held;
    reg signed [15:0] twiddle_for_re_held;
    reg signed [15:0] twiddle_for_im_held;
    always @(posedge aclk) begin
        if (advance) begin
            twiddle_cos_held <= twiddle_cos;
            twiddle_for_re_held <= twiddle_for_re;
            twiddle_for_im_held <= twiddle_for_im;
        end
    end

    // Three multipliers: (x + jy)(c + jd) has re = (x + y) c + y (-c - d) and im = (x + y) c + x (d - c).
    // Any constant added is half of the result's lowest bit.
    reg signed [18:0] both_parts;
    reg signed [34:0] shared_product;
    reg signed [32:0] shared;
    reg signed [17:0] stage2_out_im_d1;
    reg signed [17:0] stage2_out_im_d2;
    reg signed [15:0] twiddle_for_re_held_d1;
    reg signed [33:0] exact_re_product;
    reg signed [32:0] exact_re;
    reg signed [17:0] stage2_out_re_d1;
    reg signed [17:0] stage2_out_re_d2;
    reg signed [15:0] twiddle_for_im_held_d1;
    reg signed [33:0] exact_im_product;
    reg signed [32:0] exact_im;
    always @(posedge aclk) begin
        if (source_step) begin
            both_parts <= stage2_out_re + stage2_out_im;
            shared_product <= both_parts * $signed({{3{twiddle_cos_held[15]}}, twiddle_cos_held});
            shared <= 33'sd32768 + $signed(shared_product[32:0]);
            stage2_out_im_d1 <= stage2_out_im;
            stage2_out_im_d2 <= stage2_out_im_d1;
            twiddle_for_re_held_d1 <= twiddle_for_re_held;
            exact_re_product <= stage2_out_im_d2
                * $signed({{2{twiddle_for_re_held_d1[15]}}, twiddle_for_re_held_d1});
            exact_re <= $signed(exact_re_product[32:0]) + shared;
            stage2_out_re_d1 <= stage2_out_re;
            stage2_out_re_d2 <= stage2_out_re_d1;
            twiddle_for_im_held_d1 <= twiddle_for_im_held;
            exact_im_product <= stage2_out_re_d2
                * $signed({{2{twiddle_for_im_held_d1[15]}}, twiddle_for_im_held_d1});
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
    wire unused = &{1'b0, shared_product[34:33], exact_re_product[33], exact_im_product[33]};

endmodule
