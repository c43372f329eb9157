// Stage 3: radix-2 butterflies on beats 8 apart. Each waits in a delay line for the last, and all
// results but the first go back into it.
module fft64_stage3 (
    input  wire aclk,
    input  wire aresetn,
    input  wire rotate2_valid_t55,
    input  wire source_step,
    input  wire signed [16:0] rotate2_out_re,
    input  wire signed [16:0] rotate2_out_im,
    output reg  [3:0] beat_t63,
    output reg  valid_t64,
    output reg  signed [17:0] out_re,
    output reg  signed [17:0] out_im
);

    // Control: a valid bit is high beside each beat, and a beat counter counts those within their frame. A
    // name that ends in tN is N clocks into the core, in an unbroken stream.
    reg [3:0] beat_t55;
    always @(posedge aclk) begin
        if (!aresetn) begin
            beat_t55 <= 4'd0;
        end else if (rotate2_valid_t55 && source_step) begin
            beat_t55 <= beat_t55 + 4'd1;
        end
    end

    wire combining = beat_t55[3];
    wire combines = rotate2_valid_t55 && combining;
    wire draining = beat_t63[3];
    wire leaves = combines || draining;
    always @(posedge aclk) begin
        if (!aresetn) begin
            beat_t63 <= 4'd0;
        end else if (leaves && source_step) begin
            beat_t63 <= beat_t63 + 4'd1;
        end
    end

    always @(posedge aclk) begin
        if (!aresetn) begin
            valid_t64 <= 1'b0;
        end else if (source_step) begin
            valid_t64 <= leaves;
        end
    end

    // While combining, the sum goes on and the difference into the delay line. Otherwise the line is
    // filled and emptied. To save a multiplexer the difference is taken the other way round, and the next
    // rotator turns it back.
    wire signed [17:0] in_re = $signed({rotate2_out_re[16], rotate2_out_re});
    wire signed [17:0] in_im = $signed({rotate2_out_im[16], rotate2_out_im});
    reg [35:0] delay_word;
    wire signed [17:0] delay_re = $signed(delay_word[17:0]);
    wire signed [17:0] delay_im = $signed(delay_word[35:18]);
    wire signed [17:0] feedback_re = in_re - (combining ? delay_re : 18'sd0);
    wire signed [17:0] feedback_im = in_im - (combining ? delay_im : 18'sd0);
    always @(posedge aclk) begin
        if (source_step) begin
            out_re <= delay_re + (combining ? in_re : 18'sd0);
            out_im <= delay_im + (combining ? in_im : 18'sd0);
        end
    end

    // The delay line, which is a queue.
    reg delay_full0;
    wire delay_free0 = leaves || !delay_full0;
    reg delay_has_word;
    wire delay_fetches = delay_has_word && delay_free0;
    wire delay_reads = delay_fetches && source_step;
    wire delay_writes = rotate2_valid_t55 && source_step;
    always @(posedge aclk) begin
        if (!aresetn) begin
            delay_full0 <= 1'b0;
        end else if (source_step) begin
            delay_full0 <= !delay_free0 || delay_has_word;
        end
    end

    reg [2:0] delay_write_address;
    always @(posedge aclk) begin
        if (!aresetn) begin
            delay_write_address <= 3'd0;
        end else if (delay_writes) begin
            delay_write_address <= delay_write_address + 3'd1;
        end
    end

    reg [2:0] delay_next_address;
    reg [2:0] delay_read_address;
    always @(posedge aclk) begin
        if (!aresetn) begin
            delay_next_address <= 3'd1;
            delay_read_address <= 3'd0;
        end else if (delay_reads) begin
            delay_next_address <= delay_next_address + 3'd1;
            delay_read_address <= delay_next_address;
        end
    end

    wire delay_empties = delay_fetches && delay_next_address == delay_write_address;
    always @(posedge aclk) begin
        if (!aresetn) begin
            delay_has_word <= 1'b0;
        end else if (source_step) begin
            delay_has_word <= rotate2_valid_t55 || (delay_has_word && !delay_empties);
        end
    end

    (* no_rw_check *)
    reg [35:0] delay [0:7];
    always @(posedge aclk) begin
        if (delay_writes) delay[delay_write_address] <= {feedback_im, feedback_re};
        if (delay_reads) delay_word <= delay[delay_read_address];
    end

endmodule
