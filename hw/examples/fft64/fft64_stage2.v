// Stage 2: radix-2 butterflies on beats 16 apart. Each waits in a delay line for the last, and all
// results but the first go back into it. In the differences of the stage before, the second operand is
// turned by -j.
module fft64_stage2 (
    input  wire aclk,
    input  wire aresetn,
    input  wire [5:0] stage1_beat_t32,
    input  wire stage1_valid_t33,
    input  wire source_step,
    input  wire signed [16:0] stage1_out_re,
    input  wire signed [16:0] stage1_out_im,
    output reg  valid_t50,
    output reg  signed [17:0] out_re,
    output reg  signed [17:0] out_im
);

    // Control: a valid bit is high beside each beat, and a beat counter counts those within their frame. A
    // name that ends in tN is N clocks into the core, in an unbroken stream.
    wire beat_t32_bit4 = stage1_beat_t32[4];
    wire beat_t32_bit5 = stage1_beat_t32[5];
    reg beat_t32_bit4_d1;
    always @(posedge aclk) begin
        if (source_step) begin
            beat_t32_bit4_d1 <= beat_t32_bit4;
        end
    end

    wire combines = stage1_valid_t33 && beat_t32_bit4_d1;
    reg [4:0] beat_t49;
    wire draining = beat_t49[4];
    wire leaves = combines || draining;
    always @(posedge aclk) begin
        if (!aresetn) begin
            beat_t49 <= 5'd0;
        end else if (leaves && source_step) begin
            beat_t49 <= beat_t49 + 5'd1;
        end
    end

    always @(posedge aclk) begin
        if (!aresetn) begin
            valid_t50 <= 1'b0;
        end else if (source_step) begin
            valid_t50 <= leaves;
        end
    end

    reg beat_t32_bit5_d1;
    always @(posedge aclk) begin
        if (source_step) begin
            beat_t32_bit5_d1 <= beat_t32_bit5;
        end
    end

    // While combining, the sum goes on and the difference into the delay line. Otherwise the line is
    // filled and emptied. To save a multiplexer the difference is taken the other way round, and the next
    // rotator turns it back.
    wire signed [17:0] in_re = $signed({stage1_out_re[16], stage1_out_re});
    wire signed [17:0] in_im = $signed({stage1_out_im[16], stage1_out_im});
    wire signed [17:0] out_re_choice = beat_t32_bit4_d1 ? (beat_t32_bit5_d1 ? in_im : in_re) : 18'sd0;
    wire signed [17:0] out_im_choice = beat_t32_bit4_d1 ? (beat_t32_bit5_d1 ? ~in_re : in_im) : 18'sd0;
    reg [35:0] delay_word;
    wire signed [17:0] delay_re = $signed(delay_word[17:0]);
    wire signed [17:0] delay_im = $signed(delay_word[35:18]);
    wire signed [17:0] feedback_re_inverse =
        ~(beat_t32_bit4_d1 ? (beat_t32_bit5_d1 ? ~delay_im : delay_re) : 18'sd0);
    wire signed [17:0] feedback_re = $signed($unsigned(in_re) + $unsigned(feedback_re_inverse)
        + {17'd0, !(beat_t32_bit5_d1 && beat_t32_bit4_d1)});
    wire signed [17:0] feedback_im_choice =
        beat_t32_bit4_d1 ? (beat_t32_bit5_d1 ? delay_re : delay_im) : 18'sd0;
    wire signed [17:0] feedback_im = in_im - feedback_im_choice;
    always @(posedge aclk) begin
        if (source_step) begin
            out_re <= delay_re + out_re_choice;
            out_im <= $signed($unsigned(delay_im) + $unsigned(out_im_choice)
                + {17'd0, beat_t32_bit5_d1 && beat_t32_bit4_d1});
        end
    end

    // The delay line, which is a queue.
    reg delay_full0;
    wire delay_free0 = leaves || !delay_full0;
    reg delay_has_word;
    wire delay_fetches = delay_has_word && delay_free0;
    wire delay_reads = delay_fetches && source_step;
    wire delay_writes = stage1_valid_t33 && source_step;
    always @(posedge aclk) begin
        if (!aresetn) begin
            delay_full0 <= 1'b0;
        end else if (source_step) begin
            delay_full0 <= !delay_free0 || delay_has_word;
        end
    end

    reg [3:0] delay_write_address;
    always @(posedge aclk) begin
        if (!aresetn) begin
            delay_write_address <= 4'd0;
        end else if (delay_writes) begin
            delay_write_address <= delay_write_address + 4'd1;
        end
    end

    reg [3:0] delay_next_address;
    reg [3:0] delay_read_address;
    always @(posedge aclk) begin
        if (!aresetn) begin
            delay_next_address <= 4'd1;
            delay_read_address <= 4'd0;
        end else if (delay_reads) begin
            delay_next_address <= delay_next_address + 4'd1;
            delay_read_address <= delay_next_address;
        end
    end

    wire delay_empties = delay_fetches && delay_next_address == delay_write_address;
    always @(posedge aclk) begin
        if (!aresetn) begin
            delay_has_word <= 1'b0;
        end else if (source_step) begin
            delay_has_word <= stage1_valid_t33 || (delay_has_word && !delay_empties);
        end
    end

    (* no_rw_check *)
    reg [35:0] delay [0:15];
    always @(posedge aclk) begin
        if (delay_writes) delay[delay_write_address] <= {feedback_im, feedback_re};
        if (delay_reads) delay_word <= delay[delay_read_address];
    end

    // Bits that nothing reads, gathered so that lint knows they are dropped on purpose.
    wire unused = &{1'b0, stage1_beat_t32[3:0]};

endmodule
